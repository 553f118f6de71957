// Answers a wallet link with @openid4vc/openid4vp, and prints what it found and what the gateway replied.
// Usage: node answer.mjs LINK VPGATE ISSUER_DIR CLAIMS_FILE ENC
// The library does the protocol. It leaves the cryptography to callbacks, and the credential to its caller.
import { execFileSync } from "node:child_process";
import { X509Certificate, createHash, randomUUID } from "node:crypto";
import { Openid4vpClient } from "@openid4vc/openid4vp";
import { setGlobalConfig } from "@openid4vc/utils";
import { CompactEncrypt, base64url, importJWK, jwtVerify } from "jose";

const [link, vpgate, issuer, claims, enc] = process.argv.slice(2);
// The gateway under test is plain HTTP on loopback.
setGlobalConfig({ allowInsecureUrls: true });

const client = new Openid4vpClient({
  callbacks: {
    fetch(url, options) {
      if (new URL(url).hostname !== "127.0.0.1") throw new Error(`${url} is not on loopback`);
      return fetch(url, { ...options, redirect: "error" });
    },
    hash: (data, algorithm) => createHash(algorithm.replace("-", "")).update(data).digest(),
    getX509CertificateMetadata: () => ({ sanDnsNames: [], sanUriNames: [] }),
    async verifyJwt(signer, { compact }) {
      const { publicKey } = new X509Certificate(Buffer.from(signer.x5c[0], "base64"));
      await jwtVerify(compact, publicKey);
      return { verified: true, signerJwk: publicKey.export({ format: "jwk" }) };
    },
    async encryptJwe({ publicJwk, alg, enc, apu, apv }, payload) {
      const jwe = await new CompactEncrypt(Buffer.from(payload))
        .setProtectedHeader({ alg, enc, kid: publicJwk.kid })
        .setKeyManagementParameters({ apu: base64url.decode(apu), apv: base64url.decode(apv) })
        .encrypt(await importJWK(publicJwk, alg));
      return { jwe, encryptionJwk: publicJwk };
    },
  },
});

const { params } = client.parseOpenid4vpAuthorizationRequest({ authorizationRequest: link });
const resolved = await client.resolveOpenId4vpAuthorizationRequest({
  authorizationRequestPayload: params,
  responseMode: { type: "direct_post" },
});
const request = resolved.authorizationRequestPayload;

const present = ["wallet", "present", issuer, `--nonce=${request.nonce}`, "--aud", request.client_id, "--claims", claims];
const presentation = execFileSync(vpgate, present, { encoding: "utf8" }).trim();
const answer = await client.createOpenid4vpAuthorizationResponse({
  authorizationRequestPayload: request,
  authorizationResponsePayload: { vp_token: { [resolved.dcql.query.credentials[0].id]: [presentation] } },
  jarm: {
    encryption: { nonce: randomUUID() },
    serverMetadata: {
      authorization_signing_alg_values_supported: [],
      authorization_encryption_alg_values_supported: ["ECDH-ES"],
      authorization_encryption_enc_values_supported: [enc],
    },
  },
});
const { response } = await client.submitOpenid4vpAuthorizationResponse({ authorizationRequestPayload: request, ...answer });

const found = { prefix: resolved.client.prefix, sent_by: resolved.jar.sendBy, mode: request.response_mode };
console.log(JSON.stringify({ found, status: response.status, reply: await response.json() }));
