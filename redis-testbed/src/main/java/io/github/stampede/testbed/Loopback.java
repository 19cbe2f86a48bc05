package io.github.stampede.testbed;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;

/** Hands out free ports on the loopback interface. */
final class Loopback {
  static final String HOST = "127.0.0.1";

  // Ports and their cluster bus ports stay below the ephemeral range. Otherwise an outgoing
  // connection could take the port of a killed server before it restarts.
  private static final int FIRST = 11_000;
  private static final int CLUSTER_BUS_OFFSET = 10_000;
  private static final Set<Integer> claimed = ConcurrentHashMap.newKeySet();

  // Of two test JVMs, one takes odd ports and one even, so neither takes a killed server's port.
  private static final int PARITY = Integer.getInteger("testbed.fork", 0) % 2;

  private Loopback() {}

  /** Claims a port within this JVM. Another process may still bind it first. */
  static int claimPort() {
    for (int attempt = 0; attempt < 1000; attempt++) {
      int port = FIRST + PARITY + 2 * ThreadLocalRandom.current().nextInt(CLUSTER_BUS_OFFSET / 2);
      if (isFree(port) && isFree(port + CLUSTER_BUS_OFFSET) && claimed.add(port)) {
        return port;
      }
    }
    throw new IllegalStateException("Found no free port on " + HOST + " from " + FIRST + " up");
  }

  static void release(int port) {
    claimed.remove(port);
  }

  static ServerSocket listen(int port) throws IOException {
    ServerSocket listener = new ServerSocket();
    try {
      listener.setReuseAddress(true);
      listener.bind(new InetSocketAddress(HOST, port), 512);
      return listener;
    } catch (IOException e) {
      listener.close();
      throw e;
    }
  }

  static boolean isFree(int port) {
    try {
      listen(port).close();
      return true;
    } catch (IOException taken) {
      return false;
    }
  }
}
