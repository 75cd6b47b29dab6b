const orders = await (await fetch("orders.json")).json();
const { format } = new Intl.NumberFormat("en", { style: "currency", currency: "EUR" });
const totalOf = (some) => some.reduce((sum, { amount }) => sum + amount, 0);

document.querySelector("#total").textContent = format(totalOf(orders));
for (const { date, item, amount } of orders) {
  const row = document.querySelector("tbody").insertRow();
  for (const text of [date, item, format(amount)]) row.insertCell().textContent = text;
}

const labels = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const data = labels.map((_, month) => totalOf(orders.filter(({ date }) => new Date(date).getUTCMonth() === month)));
Chart.defaults.font.family = "Inter, sans-serif";
new Chart(document.querySelector("canvas"), {
  type: "bar",
  data: { labels, datasets: [{ label: "Orders in euros", data, backgroundColor: "#2f6f4f" }] },
});
