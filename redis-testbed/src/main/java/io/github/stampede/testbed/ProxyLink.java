package io.github.stampede.testbed;

import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

/** One proxied connection: two sockets, and a thread copying each way. */
final class ProxyLink {
  private final Socket client;
  private final Socket server;
  private final Consumer<ProxyLink> onEnd;
  private final List<Thread> pumps;
  private final AtomicInteger running = new AtomicInteger(2);

  /** One direction: what may rewrite its bytes, and what may hold them back. */
  record Lane(UnaryOperator<InputStream> filter, Gate gate, Bandwidth bandwidth) {
    Lane(UnaryOperator<InputStream> filter, Gate gate) {
      this(filter, gate, new Bandwidth());
    }
  }

  ProxyLink(Socket client, Socket server, Lane requests, Lane replies, Consumer<ProxyLink> onEnd) {
    this.client = client;
    this.server = server;
    this.onEnd = onEnd;
    pumps =
        List.of(
            new Thread(() -> pump(client, requests, server), "tcp-proxy-requests"),
            new Thread(() -> pump(server, replies, client), "tcp-proxy-replies"));
  }

  void start() {
    for (Thread pump : pumps) {
      pump.setDaemon(true);
      pump.start();
    }
  }

  private void pump(Socket from, Lane lane, Socket to) {
    byte[] buffer = new byte[64 * 1024];
    try {
      to.setTcpNoDelay(true);
      InputStream in = lane.filter().apply(from.getInputStream());
      for (int length = in.read(buffer); length >= 0; length = in.read(buffer)) {
        lane.gate().pass();
        lane.bandwidth().write(to.getOutputStream(), buffer, length);
      }
      // Only a half-close, so that held commands still run after their client has given up.
      to.shutdownOutput();
      if (running.decrementAndGet() == 0) {
        drop();
      }
    } catch (IOException | InterruptedException broken) {
      drop();
    }
  }

  /** Closes both sockets and discards whatever is held. */
  void drop() {
    discard(client);
    discard(server);
    pumps.forEach(Thread::interrupt);
    onEnd.accept(this);
  }

  static void discard(Socket socket) {
    try {
      socket.close();
    } catch (IOException ignored) {
      // Nothing more will be sent on it either way.
    }
  }
}
