package io.github.stampede.docs;

import java.util.ArrayList;
import java.util.List;

/** A fenced Java block of a Markdown page, and the page's line on which its code starts. */
record Example(String page, int firstLine, List<String> code) {

  static List<Example> in(String page, List<String> lines) {
    List<Example> examples = new ArrayList<>();
    int start = -1;
    for (int i = 0; i < lines.size(); i++) {
      String line = lines.get(i).strip();
      if (start < 0 && line.matches("```java\\b.*")) {
        start = i + 1;
      } else if (start >= 0 && line.equals("```")) {
        examples.add(new Example(page, start + 1, lines.subList(start, i)));
        start = -1;
      }
    }
    if (start >= 0) {
      throw new IllegalArgumentException(page + ":" + start + ": this block is never closed");
    }
    return examples;
  }
}
