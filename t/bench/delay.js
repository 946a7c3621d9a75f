// delay.js PORT TARGET_PORT MILLISECONDS: relays loopback connections, and holds back each request.
import { connect, createServer } from 'node:net';

const [port, target, delay] = process.argv.slice(2).map(Number);

createServer({ noDelay: true }, (client) => {
  const server = connect({ host: '127.0.0.1', port: target, noDelay: true });
  client.on('data', (bytes) => setTimeout(() => server.write(bytes), delay));
  client.on('close', () => server.destroy()).on('error', () => server.destroy());
  server.on('error', () => client.destroy()).pipe(client);
}).listen(port, '127.0.0.1');
