#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_SORTABLE_KEY_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_SORTABLE_KEY_H_

#include <string>

#include "absl/strings/string_view.h"

namespace dsline::image {

// Recodes a simple value of IMAGE type `type` so that byte order is the order
// of its values. Different bytes stay different, as TurboIMAGE keys do: P and Z
// values end in a byte that tells +5 from an unsigned 5.
std::string SortableKey(char type, absl::string_view bytes);

size_t SortableKeySize(char type, size_t value_size);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_SORTABLE_KEY_H_
