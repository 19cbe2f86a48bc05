package io.github.stampede.benchmarks.parts;

import io.github.stampede.benchmarks.growth.Growth;
import io.github.stampede.benchmarks.report.Page;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** An experiment that can run alone. */
public interface Part {
  void run(Lab lab, Page page) throws Exception;

  /** All parts by name, in the order that they run. */
  static Map<String, Part> all() {
    Map<String, Part> parts = new LinkedHashMap<>();
    parts.put("machine", new Machine());
    parts.put("hits", new Hits());
    parts.put("local", new LocalHits());
    parts.put("in-place", new InPlace());
    parts.put("invalidation", new Invalidation());
    parts.put("memory", new Memory());
    parts.put("expiry", new Expiry());
    parts.put("herd", new ColdKey());
    parts.put("zipf", new Zipf());
    parts.put("guarantees", new Guarantees());
    parts.put("outages", new Outages());
    parts.put("scale", new Scale());
    parts.put(
        "growth", (lab, page) -> page.write("growth", Growth.measure(List.of(), lab.isTrial())));
    parts.put("xfetch", new XFetch());
    parts.put("capacity", new Capacity());
    return parts;
  }
}
