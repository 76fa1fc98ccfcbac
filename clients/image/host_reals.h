#ifndef DSLINE_CLIENTS_IMAGE_HOST_REALS_H_
#define DSLINE_CLIENTS_IMAGE_HOST_REALS_H_

#include <map>
#include <string>
#include <utility>

#include "dsline/v1/image_service.pb.h"

namespace dsline::classic {

// Converts the values of R and E items to the host's float and double, and
// back. A value that the other form cannot hold throws std::invalid_argument.
class HostReals {
 public:
  // `part` is one sub-item of `item`, and is converted in place.
  void ToHost(const v1::ImageItem& item, int part, char* value);
  void ToStored(const v1::ImageItem& item, int part, char* value) const;

 private:
  // An R4 has two more bits than a double. So that a value which is read and
  // written back stays the same, the last one read is kept in both forms, by
  // item and part.
  std::map<std::pair<std::string, int>, std::pair<std::string, std::string>>
      last_read_;
};

}  // namespace dsline::classic

#endif  // DSLINE_CLIENTS_IMAGE_HOST_REALS_H_
