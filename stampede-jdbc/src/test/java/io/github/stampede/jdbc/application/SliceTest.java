package io.github.stampede.jdbc.application;

import io.github.stampede.jdbc.StampedeChanges;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.autoconfigure.jdbc.JdbcTest;
import org.springframework.test.context.ContextConfiguration;

@JdbcTest(properties = "stampede.caches.reads.invalidation=auto")
@ContextConfiguration(classes = Application.Reads.class)
class SliceTest {
  @Test
  void aTestSliceStartsThoughACacheIsAuto(@Autowired StampedeChanges changes) {
    changes.databaseChanged();
  }
}
