// An edge node on Eclipse Tahu's client, with the device press7. It takes a command a line from standard input:
//   state CODE [deflate|gzip]   send the PackML state, by alias
//   skip                        lose one sequence number
//   death                       send the device's death
// Usage: node node.js URL USER PASSWORD
const readline = require("node:readline");
const sparkplug = require("sparkplug-client");

const [serverUrl, username, password] = process.argv.slice(2);
const client = sparkplug.newClient({ serverUrl, username, password, groupId: "acme", edgeNode: "line1", clientId: "line1" });
let state = 6;
let births = 0;

function birth() {
  client.publishNodeBirth({ timestamp: Date.now(), metrics: [{ name: "Node Control/Rebirth", type: "Boolean", value: false }] });
  client.publishDeviceBirth("press7", {
    timestamp: Date.now(),
    metrics: [
      { name: "Status/StateCurrent", alias: 0, type: "Int32", value: state },
      { name: "Process/Offset", alias: 1, type: "Int16", value: -5 },
      { name: "Process/Oil", alias: 2, type: "Float", value: 61.5 },
      { name: "Process/Births", alias: 3, type: "UInt32", value: ++births },
      { name: "Process/Tool", type: "Template", value: { templateRef: "Tool", metrics: [{ name: "Id", type: "String", value: "T4" }] } },
    ],
  });
}

client.on("birth", birth);
client.on("ncmd", (payload) => {
  if (payload.metrics.some((metric) => metric.name === "Node Control/Rebirth" && metric.value === true)) birth();
});

readline.createInterface({ input: process.stdin }).on("line", (line) => {
  const [command, code, algorithm] = line.split(" ");
  if (command === "state") {
    state = Number(code);
    const payload = { timestamp: Date.now(), metrics: [{ alias: 0, type: "Int32", value: state }] };
    client.publishDeviceData("press7", payload, { compress: Boolean(algorithm), algorithm });
  } else if (command === "skip") {
    client.incrementSeqNum();
  } else if (command === "death") {
    client.publishDeviceDeath("press7", { timestamp: Date.now() });
  }
});
