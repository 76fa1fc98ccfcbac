version: v2
modules:
  - path: protos
breaking:
  use:
    - FILE
  except:
    # No Go program could be generated before the files had this option.
    - FILE_SAME_GO_PACKAGE
lint:
  use:
    - STANDARD
    - COMMENTS
  ignore_only:
    # The stored records are versioned by the store's format number.
    PACKAGE_VERSION_SUFFIX:
      - protos/dsline/stored
