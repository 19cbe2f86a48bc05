package io.github.stampede.internal.redis;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.List;
import org.springframework.data.redis.connection.RedisNode;

/** Where a server listens. The port is 0 where the client alone knows, as for a Unix socket. */
record Address(String host, int port) {

  static Address parse(String hostAndPort) {
    int colon = hostAndPort.lastIndexOf(':');
    return new Address(
        hostAndPort.substring(0, colon), Integer.parseInt(hostAndPort.substring(colon + 1)));
  }

  static List<Address> of(Collection<? extends RedisNode> nodes) {
    return nodes.stream()
        .map(node -> new Address(requireNonNull(node.getHost()), requireNonNull(node.getPort())))
        .toList();
  }

  /** A Cluster node that does not know its own host leaves it out. */
  Address orHostOf(Address sender) {
    return host.isEmpty() || host.equals("?") ? new Address(sender.host, port) : this;
  }

  @Override
  public String toString() {
    return port == 0 ? host : host + ':' + port;
  }
}
