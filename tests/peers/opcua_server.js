// An OPC UA server on node-opcua. Its one argument, and each line in and out, is JSON.
const readline = require("node:readline");
const ua = require("node-opcua");

const options = JSON.parse(process.argv[2]);
const manager = (name) =>
  new ua.OPCUACertificateManager({
    rootFolder: `${options.pki}/${name}`,
    automaticallyAcceptUnknownCertificate: true,
  });

async function main() {
  const server = new ua.OPCUAServer({
    host: "127.0.0.1",
    hostname: "127.0.0.1",
    port: options.port,
    serverCertificateManager: manager("server"),
    userCertificateManager: manager("users"),
    securityPolicies: [ua.SecurityPolicy[options.secure ? "Basic256Sha256" : "None"]],
    securityModes: [ua.MessageSecurityMode[options.secure ? "SignAndEncrypt" : "None"]],
    allowAnonymous: !options.secure,
    userManager: { isValidUser: (name, password) => name === "ada" && password === "s3cret-word" },
    serverCapabilities: {
      maxSessions: options.sessions ?? 50,
      operationLimits: { maxNodesPerRead: options.limit, maxMonitoredItemsPerCall: options.limit },
    },
  });
  await server.initialize();
  const space = server.engine.addressSpace;
  for (const uri of options.namespaces ?? ["urn:hall"]) space.registerNamespace(uri);
  const hall = space.getNamespace("urn:hall");
  const folder = hall.addFolder(space.rootFolder.objects, { browseName: "Hall" });
  const nodes = {};
  let stamped = 0;
  for (const [name, [dataType, value]] of Object.entries(options.nodes)) {
    const keys = { componentOf: folder, browseName: name, nodeId: `s=${name}`, dataType };
    const node = (nodes[name] = hall.addVariable(keys));
    // As if nothing had changed for an hour.
    node.setValueFromSource({ dataType, value }, ua.StatusCodes.Good, new Date(Date.now() - 36e5));
    const write = node.writeValue.bind(node);
    node.writeValue = (context, data, ...rest) => {
      stamped += Boolean(data.sourceTimestamp || data.serverTimestamp);
      return write(context, data, ...rest);
    };
  }
  await server.start();
  console.log('"ready"');
  const churn = () => {
    for (const node of Object.values(nodes)) {
      node.setValueFromSource({ dataType: "Double", value: Math.random() });
    }
  };
  if (options.churn) setInterval(churn, options.churn);

  for await (const line of readline.createInterface({ input: process.stdin })) {
    const { node, value, status } = JSON.parse(line);
    if (value !== undefined) {
      const code = ua.getStatusCodeFromCode(status ?? 0);
      nodes[node].setValueFromSource({ dataType: options.nodes[node][0], value }, code);
    }
    const sessions = Object.values(server.engine._sessions);
    console.log(
      JSON.stringify({
        value: node && nodes[node].readValue().value.value,
        sessions: sessions.length,
        items: sessions.reduce((sum, each) => sum + each.currentMonitoredItemCount, 0),
        stamped,
      }),
    );
  }
  process.exit(0);
}

main();
