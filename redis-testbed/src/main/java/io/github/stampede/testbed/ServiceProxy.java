package io.github.stampede.testbed;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Makes a test server behave like a managed service or a proxy, and counts what clients send. It
 * shows how a client copes with a {@link Limit}, not that any service has that limit.
 */
public final class ServiceProxy implements RedisNode, AutoCloseable {
  private final Map<String, Long> commands = new ConcurrentHashMap<>();
  private final AtomicLong requestBytes = new AtomicLong();
  private final AtomicLong replyBytes = new AtomicLong();
  private final CommandLimits limits;
  private final TcpProxy network;

  private ServiceProxy(RedisNode server, Set<Limit> limits) {
    this.limits = new CommandLimits(limits);
    network =
        TcpProxy.start(
            server,
            requests -> new RewrittenCommands(counted(requests, requestBytes), this::pass),
            replies -> counted(replies, replyBytes));
  }

  /** Starts a proxy on loopback with these limits. With none, it only counts. */
  public static ServiceProxy start(RedisNode server, Limit... limits) {
    return new ServiceProxy(server, Set.copyOf(Arrays.asList(limits)));
  }

  /** Starts a proxy on loopback with the limits of a service. */
  public static ServiceProxy imitating(Service service, RedisNode server) {
    return new ServiceProxy(server, service.limits());
  }

  @Override
  public String host() {
    return network.host();
  }

  @Override
  public int port() {
    return network.port();
  }

  /** Returns the network under this proxy, to count, stall or drop its connections. */
  public TcpProxy network() {
    return network;
  }

  /** Returns what clients have sent, by lower-case name, refused or not. Scripts count as one. */
  @Override
  public Map<String, Long> commandCounts() {
    return new TreeMap<>(commands);
  }

  /** Returns the bytes that clients have sent. */
  public long requestBytes() {
    return requestBytes.get();
  }

  /** Returns the bytes that clients were sent, published messages included. */
  public long replyBytes() {
    return replyBytes.get();
  }

  private List<String> pass(List<String> command) {
    commands.merge(command.get(0).toLowerCase(Locale.ROOT), 1L, Long::sum);
    return limits.apply(command);
  }

  private static InputStream counted(InputStream stream, AtomicLong total) {
    return new FilterInputStream(stream) {
      @Override
      public int read(byte[] into, int offset, int length) throws IOException {
        int read = super.read(into, offset, length);
        total.addAndGet(Math.max(read, 0));
        return read;
      }
    };
  }

  @Override
  public void close() {
    network.close();
  }
}
