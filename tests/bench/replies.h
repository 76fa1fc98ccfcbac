#ifndef DSLINE_TESTS_BENCH_REPLIES_H_
#define DSLINE_TESTS_BENCH_REPLIES_H_

#include "dsline/v1/image.pb.h"
#include "tests/bench/digest.h"

namespace dsline::bench {

// Reading every value of dsline's replies.

void Touch(const v1::Value& value, RowHash& row);
void Touch(const google::protobuf::RepeatedPtrField<v1::Row>& rows,
           Digest& digest);
// In any form, though raw entries must be of SALES.
void Touch(const v1::Entries& entries, Digest& digest);

}  // namespace dsline::bench

#endif  // DSLINE_TESTS_BENCH_REPLIES_H_
