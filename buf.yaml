version: v2
modules:
  - path: protos
breaking:
  use:
    - FILE
lint:
  use:
    - STANDARD
    - COMMENTS
  ignore_only:
    # The stored records are versioned by the store's format number.
    PACKAGE_VERSION_SUFFIX:
      - protos/dsline/stored
