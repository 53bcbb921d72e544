import { defineConfig } from "vitest/config";

// These need a package registry, Python and Chromium, so `npm test` leaves them to `npm run test:install`.
export default defineConfig({
  test: {
    include: ["test/package/*.install.ts"],
    globalSetup: ["test/package/pack-first.ts"],
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
