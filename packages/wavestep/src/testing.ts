export * from "@wavestep/testing";
