dsline_library(
  dsline_auth
  SOURCES access_list.cc authenticator.cc dba_file.cc dba_registry.cc
          directory.cc grant.cc grants_in_use.cc records.cc remote_logon.cc
          throttle.cc
  PUBLIC dsline_store)
