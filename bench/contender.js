const [suite, contender] = process.argv.slice(2);
const { measure } = await import(`./suites/${suite}.js`);
console.log(JSON.stringify(await measure(contender)));
