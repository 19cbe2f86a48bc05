-- Ten shops with 100 products each, and 50,000 sales. A database that has sales is left alone.
INSERT INTO product (id, shop_id, name, price)
SELECT n, (n - 1) / 100 + 1,
  (ARRAY['Oak', 'Copper', 'Linen', 'Slate', 'Walnut', 'Enamel', 'Wool'])[MOD(n, 7) + 1] || ' ' ||
  (ARRAY['lamp', 'kettle', 'stool', 'tray', 'clock', 'basket', 'mirror', 'jug', 'shelf'])[MOD(n, 9) + 1],
  MOD(n * 37, 90) + 9.99
FROM SYSTEM_RANGE(1, 1000) AS numbers (n)
WHERE NOT EXISTS (SELECT 1 FROM sale);

INSERT INTO sale (product_id, quantity)
SELECT MOD(n, 1000) + 1, MOD(n, MOD(MOD(n, 1000) * 31, 97) + 2) + 1
FROM SYSTEM_RANGE(1, 50000) AS numbers (n)
WHERE NOT EXISTS (SELECT 1 FROM sale);
