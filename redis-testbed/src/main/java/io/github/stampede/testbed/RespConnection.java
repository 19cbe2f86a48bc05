package io.github.stampede.testbed;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.Socket;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A blocking RESP2 connection for one thread, independent of the clients under test. */
public final class RespConnection implements AutoCloseable {
  private static final int TIMEOUT_MILLIS = 30_000;

  private final Socket socket;
  private final InputStream in;
  private final OutputStream out;

  private RespConnection(Socket socket) throws IOException {
    this.socket = socket;
    socket.setSoTimeout(TIMEOUT_MILLIS);
    socket.setTcpNoDelay(true);
    in = new BufferedInputStream(socket.getInputStream());
    out = new BufferedOutputStream(socket.getOutputStream());
  }

  static RespConnection open(String host, int port) {
    try {
      return new RespConnection(new Socket(host, port));
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot connect to Redis at " + host + ":" + port, e);
    }
  }

  /**
   * Runs a command and returns a {@code String}, a {@code Long}, a {@code List} of replies or null.
   *
   * @throws ErrorReplyException if Redis answers with an error
   * @throws UncheckedIOException if the connection breaks or stays silent for 30 seconds
   */
  public @Nullable Object call(String... command) {
    send(command);
    return receive();
  }

  /** Like {@link #call}, but a bulk string comes back as {@code byte[]}. */
  public @Nullable Object callBinary(byte[]... command) {
    write(command);
    return reply(bytes -> bytes);
  }

  /** Sends a command without waiting for its reply. */
  public void send(String... command) {
    write(Arrays.stream(command).map(word -> word.getBytes(UTF_8)).toArray(byte[][]::new));
  }

  /** Waits for the next reply or published message. */
  public @Nullable Object receive() {
    return reply(bytes -> new String(bytes, UTF_8));
  }

  private void write(byte[][] command) {
    try {
      out.write(("*" + command.length + "\r\n").getBytes(UTF_8));
      for (byte[] word : command) {
        out.write(("$" + word.length + "\r\n").getBytes(UTF_8));
        out.write(word);
        out.write('\r');
        out.write('\n');
      }
      out.flush();
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot write to Redis on port " + socket.getPort(), e);
    }
  }

  private @Nullable Object reply(Function<byte[], Object> bulk) {
    try {
      Object reply = read(bulk);
      if (reply instanceof ErrorReplyException error) {
        throw error;
      }
      return reply;
    } catch (IOException e) {
      throw new UncheckedIOException("No reply from Redis on port " + socket.getPort(), e);
    }
  }

  /** Errors are values here, so that one inside an array does not leave the rest unread. */
  private @Nullable Object read(Function<byte[], Object> bulk) throws IOException {
    String line = readLine();
    String rest = line.substring(1);
    return switch (line.charAt(0)) {
      case '+' -> rest;
      case '-' -> new ErrorReplyException(rest);
      case ':' -> Long.valueOf(rest);
      case '$' -> rest.equals("-1") ? null : bulk.apply(readBulk(Integer.parseInt(rest)));
      case '*' -> rest.equals("-1") ? null : readArray(Integer.parseInt(rest), bulk);
      default -> throw new IOException("Not a RESP2 reply: " + line);
    };
  }

  private byte[] readBulk(int length) throws IOException {
    byte[] bytes = in.readNBytes(length);
    in.skipNBytes(2);
    return bytes;
  }

  private List<@Nullable Object> readArray(int length, Function<byte[], Object> bulk)
      throws IOException {
    List<@Nullable Object> items = new ArrayList<>();
    for (int i = 0; i < length; i++) {
      items.add(read(bulk));
    }
    return items;
  }

  private String readLine() throws IOException {
    ByteArrayOutputStream line = new ByteArrayOutputStream();
    for (int next = in.read(); next != '\r'; next = in.read()) {
      if (next < 0) {
        throw new EOFException("The connection was closed");
      }
      line.write(next);
    }
    in.skipNBytes(1);
    return line.toString(UTF_8);
  }

  @Override
  public void close() {
    try {
      socket.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
