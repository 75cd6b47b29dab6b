export function invoice(number) {
  const rows = Array.from(
    { length: 20 },
    (_, index) => `<tr><td>Item ${index + 1}<td>${index + 2}<td>${((index + number) * 3.5).toFixed(2)}`,
  );
  return `<!doctype html><style>body { font: 12px sans-serif } table { width: 100%; border-collapse: collapse } td { padding: 6px; border-bottom: 1px solid #ccc }</style><h1>Invoice ${number}</h1><table>${rows.join("")}</table>`;
}

/** Renders `count` invoices, `concurrency` at a time. */
export async function renderMany(count, concurrency, render) {
  let next = 0;
  await Promise.all(
    Array.from({ length: concurrency }, async () => {
      while (next < count) {
        const pdf = await render(invoice(next++));
        if (pdf.length < 5000) throw new Error("That is no invoice.");
      }
    }),
  );
}
