package io.github.stampede.jdbc.application;

import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import io.github.stampede.jdbc.TestDatabase;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.OneToOne;
import jakarta.persistence.QueryHint;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.data.jpa.repository.JpaRepository;
import org.springframework.data.jpa.repository.Modifying;
import org.springframework.data.jpa.repository.Query;
import org.springframework.data.jpa.repository.QueryHints;
import org.springframework.data.jpa.repository.config.EnableJpaRepositories;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.support.GeneratedKeyHolder;
import org.springframework.orm.jpa.EntityManagerHolder;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Spring Data JPA on Hibernate. */
@Tag("redis")
@Tag("database")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class JpaTest {
  private final Map<TestDatabase, Application> applications = new HashMap<>();
  private Application app;
  private Books books;
  private Authors authors;
  private Genres genres;
  private JdbcTemplate jdbc;
  private long first;
  private long second;

  @Entity(name = "author")
  static class Author {
    @Id long id;
    String name;

    Author() {}

    Author(long id, String name) {
      this.id = id;
      this.name = name;
    }
  }

  @Entity(name = "book")
  static class Book {
    @Id
    @GeneratedValue(strategy = GenerationType.IDENTITY)
    Long id;

    String title;
    @ManyToOne Author author;

    Book() {}

    Book(String title, Author author) {
      this.title = title;
      this.author = author;
    }

    @Override
    public String toString() {
      return title + " by " + author.name;
    }
  }

  @Entity(name = "genre")
  @jakarta.persistence.Cacheable
  static class Genre {
    @Id long id = 1;
    String name = "crime";
  }

  @Entity(name = "reader")
  static class Reader {
    @Id long id = 1;

    @OneToOne(mappedBy = "reader")
    Card card;
  }

  @Entity(name = "card")
  static class Card {
    @Id long id;
    @OneToOne Reader reader;
  }

  interface Readers extends JpaRepository<Reader, Long> {}

  interface Authors extends JpaRepository<Author, Long> {}

  interface Genres extends JpaRepository<Genre, Long> {
    @QueryHints(@QueryHint(name = "org.hibernate.cacheable", value = "true"))
    @Query("select name from genre")
    List<String> names();
  }

  interface Books extends JpaRepository<Book, Long> {
    List<Book> findByAuthorNameOrderById(String name);

    @Query(value = "select title from book order by id", nativeQuery = true)
    List<String> titles();

    @Transactional
    @Modifying
    @Query("update book set title = concat(title, '!')")
    void shout();

    @Transactional
    @Modifying
    @Query(value = "update book set title = ?2 where id = ?1", nativeQuery = true)
    void retitle(long id, String title);
  }

  @EnableJpaRepositories(considerNestedRepositories = true)
  static class Jpa {}

  private static Application start(TestDatabase database) {
    return new Application(
        List.of(Jpa.class),
        "spring.datasource.url=" + database.create(),
        "spring.jpa.hibernate.ddl-auto=update",
        "spring.jpa.properties.hibernate.jdbc.batch_size=10",
        "spring.jpa.properties.hibernate.cache.use_query_cache=true",
        "spring.jpa.properties.hibernate.cache.region.factory_class=" + MapRegions.class.getName());
  }

  private void use(TestDatabase database) {
    app = applications.computeIfAbsent(database, JpaTest::start);
    books = app.bean(Books.class);
    authors = app.bean(Authors.class);
    genres = app.bean(Genres.class);
    jdbc = app.bean(JdbcTemplate.class);
    books.deleteAllInBatch();
    genres.deleteAllInBatch();
    genres.save(new Genre());
    Author author = authors.save(new Author(1, "Ann"));
    authors.save(new Author(2, "Bob"));
    first = books.save(new Book("a", author)).id;
    second = books.save(new Book("b", author)).id;
  }

  @AfterAll
  void stop() {
    applications.values().forEach(Application::close);
  }

  private CachedRead author(long id) {
    return app.cached(() -> authors.findById(id).map(author -> author.name));
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void findByIdFollowsItsRow(TestDatabase database) throws Exception {
    use(database);
    author(2)
        .survives(() -> authors.save(new Author(1, "x")))
        .isEvictedBy(() -> authors.saveAll(List.of(new Author(1, "y"), new Author(2, "z"))))
        .isEvictedBy(() -> authors.deleteById(2L))
        .isEvictedBy(() -> authors.save(new Author(2, "back")));
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void anAbsentEntityIsEvictedByItsInsert(TestDatabase database) throws Exception {
    use(database);
    app.cached(() -> books.findById(second + 1))
        .isEvictedBy(() -> books.save(new Book("c", new Author(1, "Ann"))));
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void derivedBulkAndNativeQueriesAreSeen(TestDatabase database) throws Exception {
    use(database);
    app.cached(() -> books.findByAuthorNameOrderById("Ann"))
        .isEvictedBy(books::shout)
        .isEvictedBy(() -> books.retitle(first, "x"))
        .isEvictedBy(() -> authors.save(new Author(1, "Anna")));
    app.cached(books::titles)
        .survives(() -> authors.save(new Author(1, "Ann")))
        .isEvictedBy(
            () -> app.inTransaction(() -> books.findById(first).orElseThrow().title = "y"));
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void anEntityFoundInTheSessionMakesADependencyWithItsAssociations(TestDatabase database)
      throws Exception {
    use(database);
    for (CachedRead.Write write :
        List.<CachedRead.Write>of(
            () -> books.retitle(first, "x"), () -> authors.save(new Author(1, "Anna")))) {
      CachedRead read = app.cached(() -> books.findById(first)).afterEarlierWrites();
      app.inTransaction(
          () -> {
            books.findAll();
            read.get();
          });
      read.isHit();
      read.survives(() -> books.retitle(second, "y")).isEvictedBy(write);
    }
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void anEntityInTheSessionDependsOnTheTableOfItsInverseOneToOne(TestDatabase database)
      throws Exception {
    use(database);
    Readers readers = app.bean(Readers.class);
    readers.save(new Reader());
    CachedRead read =
        app.cached(() -> readers.findById(1L).orElseThrow().card != null).afterEarlierWrites();
    app.inTransaction(
        () -> {
          readers.findById(1L);
          read.get();
        });
    read.isHit();
    read.survives(() -> books.retitle(first, "x"))
        .isEvictedBy(() -> jdbc.update("insert into card (id, reader_id) values (1, 1)"));
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void anEntityThatAnOpenSessionReadBeforeAWriteIsNotStored(TestDatabase database) {
    use(database);
    EntityManagerFactory factory = app.bean(EntityManagerFactory.class);
    CachedRead byId = app.cached(() -> books.findById(first));
    CachedRead byQuery = app.cached(() -> books.findByAuthorNameOrderById("Ann"));
    try (EntityManager inView = factory.createEntityManager()) {
      TransactionSynchronizationManager.bindResource(factory, new EntityManagerHolder(inView));
      books.findById(first);
      CachedRead.elsewhere(() -> jdbc.update("update book set title = 'x' where id = ?", first));
      assertThat(List.of(byId.get(), byQuery.get())).allMatch(old -> old.contains("a by Ann"));
    } finally {
      TransactionSynchronizationManager.unbindResource(factory);
    }
    byId.isCurrent();
    byQuery.isCurrent();
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void aTransactionReadsItsUnflushedChangesAndARollbackLeavesNone(TestDatabase database) {
    use(database);
    CachedRead cached = author(1);
    CachedRead cold = author(1);
    cached.isCached();
    app.inRolledBackTransaction(
        () -> {
          Author author = authors.findById(1L).orElseThrow();
          int loads = cached.loads();
          cached.get();
          assertThat(cached.loads()).isEqualTo(loads);
          author.name = "x";
          assertThat(List.of(cached.get(), cold.get())).containsOnly("Optional[x]");
        });
    assertThat(List.of(cached.get(), cold.get())).containsOnly("Optional[Ann]");
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void aLoadReadsPastTheSecondLevelCache(TestDatabase database) throws Exception {
    use(database);
    genres.findById(1L);
    assertThat(app.bean(EntityManagerFactory.class).getCache().contains(Genre.class, 1L)).isTrue();
    CachedRead read = app.cached(() -> genres.findById(1L).orElseThrow().name);
    assertThat(read.isCached()).isEqualTo("crime");
    jdbc.update("update genre set name = 'poetry' where id = 1");
    assertThat(read.isCached()).isEqualTo("poetry");
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void anAnswerFromTheQueryCacheIsNotStored(TestDatabase database) {
    use(database);
    genres.names();
    app.cached(genres::names).isNeverStored();
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void aTransactionCanSetItsIsolationInSqlOnANewConnection(TestDatabase database) throws Exception {
    use(database);
    author(1)
        .isEvictedBy(
            () -> {
              app.bean(HikariDataSource.class).getHikariPoolMXBean().softEvictConnections();
              app.inTransaction(
                  () -> {
                    jdbc.execute("set transaction isolation level serializable");
                    jdbc.update("update author set name = 'x' where id = 1");
                  });
            });
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void theKeyThatADriverReturnsSparesOtherAbsentRows(TestDatabase database) throws Exception {
    use(database);
    GeneratedKeyHolder keys = new GeneratedKeyHolder();
    app.cached(() -> books.findById(-1L))
        .survives(
            () ->
                app.bean(JdbcClient.class)
                    .sql("insert into book (title, author_id) values ('c', 1)")
                    .update(keys, "id"));
    assertThat(keys.getKey().longValue()).isEqualTo(second + 1);
  }
}
