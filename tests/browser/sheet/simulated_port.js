// Stands in for navigator.serial. `balance.answers` are sent, one to each request, a few bytes at a time.
window.balance = { answers: [], asked: [], opened: [] };
const port = {
  async open(options) {
    balance.opened.push(options);
    this.readable = new ReadableStream({
      start(stream) {
        balance.send = (text) => text.match(/[^]{1,5}/g)?.forEach((part) => stream.enqueue(new TextEncoder().encode(part)));
      },
    });
    this.writable = new WritableStream({
      write(bytes) {
        balance.asked.push(new TextDecoder().decode(bytes));
        balance.send(balance.answers.shift() ?? "");
      },
    });
  },
  async close() {},
};
Object.defineProperty(navigator, "serial", {
  value: {
    requestPort: async () => ((sessionStorage.granted = "yes"), port),
    getPorts: async () => (sessionStorage.granted ? [port] : []),
  },
});
