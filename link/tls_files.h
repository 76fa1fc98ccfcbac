#ifndef DSLINE_LINK_TLS_FILES_H_
#define DSLINE_LINK_TLS_FILES_H_

#include <string>

namespace dsline {

// The files with which a client verifies a gateway and identifies itself, all
// in PEM form.
struct TlsFiles {
  // The authorities to trust: a file, or "system". Empty means no TLS.
  std::string ca;
  // The client's certificate and key, for mutual TLS. Give both or neither.
  std::string certificate;
  std::string key;
  // What the gateway's certificate must name, if not the host that is dialled.
  std::string server_name;
};

}  // namespace dsline

#endif  // DSLINE_LINK_TLS_FILES_H_
