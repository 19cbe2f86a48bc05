package io.github.stampede.testbed;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/** A client's commands, each replaced by another. A word is Latin-1 text, one char for a byte. */
final class RewrittenCommands extends InputStream {
  private final InputStream client;
  private final UnaryOperator<List<String>> rewrite;
  private InputStream ready = InputStream.nullInputStream();

  RewrittenCommands(InputStream client, UnaryOperator<List<String>> rewrite) {
    this.client = new BufferedInputStream(client);
    this.rewrite = rewrite;
  }

  @Override
  public int read() throws IOException {
    return fill() ? ready.read() : -1;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    return fill() ? ready.read(into, offset, length) : -1;
  }

  /** Returns false once the client has closed the connection. */
  private boolean fill() throws IOException {
    if (ready.available() > 0) {
      return true;
    }
    int type = client.read();
    if (type < 0) {
      return false;
    }
    if (type != '*') {
      throw new IOException("A command must be a RESP array");
    }
    List<String> command = rewrite.apply(readWords());
    StringBuilder text = new StringBuilder("*").append(command.size()).append("\r\n");
    for (String word : command) {
      text.append('$').append(word.length()).append("\r\n").append(word).append("\r\n");
    }
    ready = new ByteArrayInputStream(text.toString().getBytes(ISO_8859_1));
    return true;
  }

  private List<String> readWords() throws IOException {
    List<String> words = new ArrayList<>();
    for (int left = readLength(); left > 0; left--) {
      client.skipNBytes(1);
      words.add(new String(client.readNBytes(readLength()), ISO_8859_1));
      client.skipNBytes(2);
    }
    return words;
  }

  private int readLength() throws IOException {
    int length = 0;
    for (int digit = client.read(); digit != '\r'; digit = client.read()) {
      if (digit < 0) {
        throw new EOFException("The connection was closed within a command");
      }
      length = length * 10 + digit - '0';
    }
    client.skipNBytes(1);
    return length;
  }
}
