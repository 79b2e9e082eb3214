// As much of an OpenID provider as signs JWTs and publishes its keys, on loopback.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';

export async function openIssuer() {
  const issuer = { isDown: false, requests: 0, published: [] };
  const server = createServer((request, response) => {
    issuer.requests++;
    if (issuer.isDown) return request.socket.destroy();
    const discovery = { issuer: issuer.url, jwks_uri: `${issuer.url}/keys` };
    response.end(JSON.stringify(request.url === '/keys' ? { keys: issuer.published } : discovery));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  issuer.url = `http://127.0.0.1:${server.address().port}`;
  issuer.close = () => server.close().closeAllConnections();
  issuer.settings = {
    oidcIssuer: issuer.url,
    oidcAudience: 'tracks',
    oidcRoles: 'admins=admin, readers=reader, writers=writer',
  };

  let signing;
  issuer.rotate = async () => {
    const { privateKey, publicKey } = await generateKeyPair('ES256');
    signing = { key: privateKey, header: { alg: 'ES256', kid: `key-${issuer.published.length}` } };
    issuer.published.push({ ...(await exportJWK(publicKey)), ...signing.header });
  };
  issuer.sign = (claims, { key, header } = signing) =>
    new SignJWT({
      iss: issuer.url,
      aud: 'tracks',
      sub: claims.email,
      exp: Math.floor(Date.now() / 1000) + 600,
      ...claims,
    })
      .setProtectedHeader(header)
      .sign(key);
  await issuer.rotate();
  return issuer;
}
