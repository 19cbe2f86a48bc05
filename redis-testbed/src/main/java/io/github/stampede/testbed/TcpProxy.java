package io.github.stampede.testbed;

import io.github.stampede.testbed.ProxyLink.Lane;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A network between one client and a test server, which can stall, break or refuse. */
public final class TcpProxy implements AutoCloseable {

  /** Which way bytes travel. */
  public enum Direction {
    /** From the client to Redis. */
    REQUESTS,
    /** From Redis to the client, published messages included. */
    REPLIES
  }

  private record Listener(ServerSocket socket, Thread acceptor) {}

  private final RedisNode server;
  private final int port = Loopback.claimPort();
  private final Lane requests;
  private final Lane replies;
  private final AtomicLong accepted = new AtomicLong();
  private final Set<ProxyLink> links = ConcurrentHashMap.newKeySet();
  private @Nullable Listener listener;

  private TcpProxy(RedisNode server, Lane requests, Lane replies) {
    this.server = server;
    this.requests = requests;
    this.replies = replies;
  }

  /** Starts a proxy on loopback in front of {@code server}. */
  public static TcpProxy start(RedisNode server) {
    return start(server, UnaryOperator.identity(), UnaryOperator.identity());
  }

  /** Starts a proxy whose replies all arrive this much later, as from a distant server. */
  public static TcpProxy distant(RedisNode server, Duration roundTrip) {
    return start(server, UnaryOperator.identity(), replies -> new DelayedInput(replies, roundTrip));
  }

  /** Starts a proxy that reads each connection's requests and replies through these filters. */
  static TcpProxy start(
      RedisNode server, UnaryOperator<InputStream> requests, UnaryOperator<InputStream> replies) {
    TcpProxy proxy =
        new TcpProxy(server, new Lane(requests, new Gate()), new Lane(replies, new Gate()));
    proxy.acceptConnections();
    return proxy;
  }

  public String host() {
    return Loopback.HOST;
  }

  public int port() {
    return port;
  }

  /** Opens a connection to the server through this proxy. */
  public RespConnection connect() {
    return RespConnection.open(host(), port);
  }

  /** Holds back traffic on all connections, new ones too, until it is released. */
  public void hold(Direction direction) {
    gate(direction).shut();
  }

  /** Waits until some traffic is being held back. */
  public void awaitHeld(Direction direction) {
    Poll.until("held " + direction, gate(direction)::isHolding);
  }

  /** Delivers what was held, in order, and lets traffic flow again. */
  public void release(Direction direction) {
    gate(direction).open();
  }

  /** Limits the bytes a second that all connections together carry one way. Zero lifts it. */
  public void throttle(Direction direction, long bytesPerSecond) {
    (direction == Direction.REQUESTS ? requests : replies).bandwidth().limit(bytesPerSecond);
  }

  /** Closes every open connection. What they held is lost. */
  public void dropConnections() {
    List.copyOf(links).forEach(ProxyLink::drop);
  }

  /** Returns the number of open connections. */
  public int connections() {
    return links.size();
  }

  /** Returns the number of connections accepted so far, closed ones included. */
  public long connectionsAccepted() {
    return accepted.get();
  }

  /** Stops listening, so that connecting fails at once. Open connections go on. */
  public synchronized void refuseConnections() {
    if (listener == null) {
      return;
    }
    try {
      listener.socket().close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    // The port is only free, and the last link only registered, once the acceptor has returned.
    Thread acceptor = listener.acceptor();
    listener = null;
    Poll.until("the proxy to stop listening", () -> !acceptor.isAlive());
  }

  /** Listens again, on the same port. */
  public synchronized void acceptConnections() {
    if (listener != null) {
      return;
    }
    try {
      ServerSocket socket = Loopback.listen(port);
      Thread acceptor = new Thread(() -> accept(socket), "tcp-proxy-" + port);
      acceptor.setDaemon(true);
      acceptor.start();
      listener = new Listener(socket, acceptor);
    } catch (IOException e) {
      throw new UncheckedIOException("The proxy cannot listen on port " + port, e);
    }
  }

  private void accept(ServerSocket socket) {
    try {
      while (true) {
        link(socket.accept());
      }
    } catch (IOException e) {
      if (!socket.isClosed()) {
        throw new UncheckedIOException(e);
      }
    }
  }

  private void link(Socket client) {
    accepted.incrementAndGet();
    try {
      Socket upstream = new Socket(server.host(), server.port());
      ProxyLink link = new ProxyLink(client, upstream, requests, replies, links::remove);
      links.add(link);
      link.start();
    } catch (IOException serverDown) {
      ProxyLink.discard(client);
    }
  }

  private Gate gate(Direction direction) {
    return (direction == Direction.REQUESTS ? requests : replies).gate();
  }

  @Override
  public void close() {
    refuseConnections();
    dropConnections();
    Loopback.release(port);
  }
}
