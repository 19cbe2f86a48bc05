package com.example.shop;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.context.annotation.Import;

/** What the tests of slices share. Their annotations moved between Boot 3 and 4. */
@Import({Catalogue.class, Database.class})
public abstract class Slice extends OnRedis {
  @Autowired private Catalogue catalogue;
  @Autowired private Database database;

  protected int loadsForTwoCalls(long id) {
    catalogue.find(id);
    catalogue.find(id);
    return database.queriesFor(id);
  }
}
