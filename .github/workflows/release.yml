# A version tag builds and tests a binary on each platform, then publishes them in one package.
name: Release
on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  binary:
    strategy:
      matrix:
        # The oldest Linux images, since a binary needs at least the glibc that it was built on.
        os: [ubuntu-22.04, ubuntu-22.04-arm, macos-15, macos-15-intel]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: npm run prepack
      - run: RPCA_ADDON=$(echo prebuilds/*/*.node) npx vitest run test/native test/decompose test/subspace
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: prebuilds

  publish:
    needs: binary
    runs-on: ubuntu-22.04
    permissions:
      contents: read
      id-token: write # npm's trusted publishing, which needs no stored token.
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - run: npm run build
      - uses: actions/download-artifact@v4
        with:
          path: prebuilds
          merge-multiple: true
      - run: npm publish --ignore-scripts --access public
