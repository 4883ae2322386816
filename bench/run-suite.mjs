// Runs one suite in this process, so that no other has shaped the engine's state, and sends its rows to the parent.
//
// A suite is a file in suites/ that exports `async function* measure(isWanted)`. For each program whose name
// `isWanted`, it yields `{ name, times: { engine: milliseconds } }`, and it throws if an output is wrong.
// A row may name its `table`, and may have `figures` as text in place of `times`.
const [suite, pattern = ''] = process.argv.slice(2);
const { measure } = await import(`./suites/${suite}.mjs`);
for await (const row of measure((name) => new RegExp(pattern).test(name))) {
  await new Promise((resolve) => process.send(row, resolve));
}
process.disconnect();
