#ifndef DSLINE_LINK_TLS_FILES_H_
#define DSLINE_LINK_TLS_FILES_H_

#include <string>

namespace dsline {

// How a client checks a gateway, and shows itself. The files are PEM.
struct TlsFiles {
  // The authorities to trust: a file, or "system". Empty means no TLS.
  std::string ca;
  // For mutual TLS; both or neither.
  std::string certificate;
  std::string key;
  // What the gateway's certificate must name, if not the host that is dialled.
  std::string server_name;
};

}  // namespace dsline

#endif  // DSLINE_LINK_TLS_FILES_H_
