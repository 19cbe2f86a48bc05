package io.github.stampede.sample.demo;

import static org.springframework.http.MediaType.APPLICATION_JSON_VALUE;

import jakarta.validation.Valid;
import jakarta.validation.constraints.NotNull;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

/** The front page's routes. A change takes JSON, which a form on another site cannot send. */
@RestController
@RequestMapping("/demo")
class DemoController {
  private final Demo demo;

  DemoController(Demo demo) {
    this.demo = demo;
  }

  @GetMapping("/state")
  Demo.State state() {
    return demo.state();
  }

  @PostMapping(path = "/start", consumes = APPLICATION_JSON_VALUE)
  Demo.State start(@RequestBody @Valid Load load) {
    demo.start(load);
    return demo.state();
  }

  @PostMapping(path = "/trouble", consumes = APPLICATION_JSON_VALUE)
  Demo.State cause(@RequestBody @Valid Wish wish) {
    demo.cause(wish.trouble());
    return demo.state();
  }

  @PostMapping(path = "/stop", consumes = APPLICATION_JSON_VALUE)
  Demo.State stop() {
    demo.stop();
    return demo.state();
  }

  record Wish(@NotNull Trouble trouble) {}
}
