#ifndef DSLINE_BACKENDS_DICTIONARY_TABLES_H_
#define DSLINE_BACKENDS_DICTIONARY_TABLES_H_

#include "backends/table.h"
#include "dsline/v1/dictionary_service.pb.h"

namespace dsline::dictionary {

// Describes one entity or relationship type as a table. `structure` is
// SdGetStructure's reply for that one type. The columns are the entity's name
// or the relationship's entities, and then structure.attributes().
TableInfo DescribeType(const v1::SdGetStructureResponse& structure);

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_TABLES_H_
