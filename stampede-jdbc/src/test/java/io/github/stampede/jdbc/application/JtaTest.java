package io.github.stampede.jdbc.application;

import static org.mockito.Mockito.doAnswer;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.when;

import jakarta.transaction.Status;
import jakarta.transaction.UserTransaction;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import javax.sql.DataSource;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Primary;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;
import org.springframework.transaction.jta.JtaTransactionManager;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/**
 * A JTA manager commits on the physical connection, after the application has closed its handle.
 */
@Tag("redis")
class JtaTest {
  @Test
  void aWriteEvictsWhenTheGlobalTransactionEnds() throws Exception {
    try (Application app = new Application(List.of(Jta.class))) {
      JdbcTemplate plain = new JdbcTemplate(app.bean("plain", DataSource.class));
      JdbcTemplate enlisted = new JdbcTemplate(app.bean("enlisted", DataSource.class));
      plain.execute("create table item (id int primary key); insert into item values (1)");
      CachedRead read = app.cached(() -> plain.queryForList("select id from item"));

      read.isEvictedBy(
          () ->
              app.inTransaction(
                  () -> {
                    enlisted.update("insert into item values (2)");
                    TransactionSynchronizationManager.registerSynchronization(
                        new TransactionSynchronization() {
                          @Override
                          public void beforeCompletion() {
                            read.getElsewhere();
                          }
                        });
                  }));
    }
  }

  static class Jta {
    private final String url = Application.newDatabase();

    @Bean
    Connection physical() throws SQLException {
      Connection connection = DriverManager.getConnection(url);
      connection.setAutoCommit(false);
      return connection;
    }

    @Bean
    @Primary
    DataSource plain() {
      return new DriverManagerDataSource(url);
    }

    @Bean
    DataSource enlisted(Connection physical) {
      return new SingleConnectionDataSource(physical, true);
    }

    @Bean
    JtaTransactionManager transactionManager(Connection physical) throws Exception {
      AtomicInteger status = new AtomicInteger(Status.STATUS_NO_TRANSACTION);
      UserTransaction transaction = mock(UserTransaction.class);
      when(transaction.getStatus()).thenAnswer(call -> status.get());
      doAnswer(call -> status.getAndSet(Status.STATUS_ACTIVE)).when(transaction).begin();
      doAnswer(
              call -> {
                physical.commit();
                return status.getAndSet(Status.STATUS_NO_TRANSACTION);
              })
          .when(transaction)
          .commit();
      return new JtaTransactionManager(transaction);
    }
  }
}
