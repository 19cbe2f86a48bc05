package io.github.stampede.proof.format;

import java.util.HexFormat;

/**
 * Entries of format version 1. Other versions of the library hold these bytes, so never edit them.
 */
enum Golden {
  PLAIN("01 018bcfe56800 bfc26236 00000003 00000493e0 4b00 cafe0001 00 746561"),
  NULL("01 018bcfe56801 6f44846c 00000000 000000ea60 0000 00000000 01"),
  TAGGED(
      "01 018bcfe56802 5eb152eb 00000020 0000000000 4e80 00000007 02"
          + " 02 1122334455667788 0006 73686f703a31 0000000000000002 0002 c3a9 746561"),
  TWO_RECORDS(
      "01 018bcfe56801 6f44846c 00000000 000000ea60 0000 00000000 01"
          + " 018bcfe56800 bfc26236 00000003 00000493e0 4b00 cafe0001 00 746561");

  private final String hex;

  Golden(String hex) {
    this.hex = hex;
  }

  byte[] bytes() {
    return HexFormat.of().parseHex(hex.replace(" ", ""));
  }
}
