// Prints the milliseconds of CPU that go to Node's own start, to the package's entry, and to a first curveFit.
const used = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;

const started = used();
const { curveFit } = require('madam-opt');
const loaded = used();

// @ts-expect-error With no arguments it loads its code, and is refused at once.
curveFit().catch(() => {});
console.log(JSON.stringify({ node: started, entry: loaded - started, curveFit: used() - loaded }));
