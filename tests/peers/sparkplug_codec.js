// Eclipse Tahu's Sparkplug codec. A line of hexadecimal in gives JSON out, and the reverse.
const readline = require("node:readline");
const codec = require("sparkplug-payload").get("spBv1.0");

const plain = (_, value) => (value?.toNumber ? value.toNumber() : value);

console.log('"ready"');
readline.createInterface({ input: process.stdin }).on("line", (line) => {
  const given = JSON.parse(line);
  const result =
    typeof given === "string"
      ? codec.decodePayload(Buffer.from(given, "hex"))
      : Buffer.from(codec.encodePayload(given)).toString("hex");
  console.log(JSON.stringify(result, plain));
});
