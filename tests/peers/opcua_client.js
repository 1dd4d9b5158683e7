// Reads nodes with node-opcua. Usage: client URL PKI [URI NAME]...
const ua = require("node-opcua");

async function main([url, pki, ...wanted]) {
  const client = ua.OPCUAClient.create({
    endpointMustExist: false,
    connectionStrategy: { maxRetry: 0 },
    clientCertificateManager: new ua.OPCUACertificateManager({ rootFolder: pki }),
  });
  const values = await client.withSessionAsync(url, async (session) => {
    const namespaces = await session.readNamespaceArray();
    const found = [];
    for (let n = 0; n < wanted.length; n += 2) {
      const nodeId = `ns=${namespaces.indexOf(wanted[n])};s=${wanted[n + 1]}`;
      const data = await session.read({ nodeId, attributeId: ua.AttributeIds.Value });
      found.push([data.value.value, data.statusCode.name]);
    }
    return found;
  });
  console.log(JSON.stringify(values));
  process.exit(0);
}

main(process.argv.slice(2));
