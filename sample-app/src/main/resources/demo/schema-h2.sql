CREATE ALIAS IF NOT EXISTS demo_pause FOR 'java.lang.Thread.sleep(long)';
