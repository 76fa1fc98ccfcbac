/* Lists a customer's sales in the sample database ORDERS, adds one in a
 * transaction, changes it, and deletes it again. docs/relinking.md says how to
 * build it. */

#include <dsline/image.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { kEndOfFile = 11, kEndOfChain = 15 };

static const int16_t kMode[] = {0, 1, 2, 3, 4, 5, 6, 7};
static const int16_t kNoText = 0;

static char base[] = "  ORDERS;";

static struct {
  int16_t condition;
  int16_t length;
  int32_t record;
  int32_t chain_count;
  int32_t backward;
  int32_t forward;
} status;

static const char kSaleList[] = "ACCOUNT,PART#,ORDER-DAY,SHIP-DAY,QUANTITY;";

typedef struct {
  int32_t account;
  char part[8];
  char order_day[8];
  char ship_day[8];
  int16_t quantity;
} Sale;

static void Expect(int condition) {
  if (status.condition == condition) return;
  dbexplain(&status);
  exit(EXIT_FAILURE);
}

static void ListSales(int32_t account) {
  dbfind(base, "SALES;", &kMode[1], &status, "ACCOUNT;", &account);
  Expect(0);
  printf("%d sales to %d\n", status.chain_count, account);
  for (;;) {
    Sale sale;
    dbget(base, "SALES;", &kMode[5], &status, kSaleList, &sale, NULL);
    if (status.condition != 0) break;
    printf("  %.8s %.8s %d\n", sale.order_day, sale.part, sale.quantity);
  }
  Expect(kEndOfChain);
}

static void SumStock(void) {
  int32_t total = 0;
  for (;;) {
    int32_t on_hand = 0;
    dbget(base, "STOCK;", &kMode[2], &status, "ON-HAND;", &on_hand, NULL);
    if (status.condition != 0) break;
    total += on_hand;
  }
  Expect(kEndOfFile);
  printf("%d parts on hand\n", total);
}

static void LockAccount(int32_t account) {
  const struct {
    int16_t count;
    int16_t length;
    char set[16];
    char item[16];
    char relation[2];
    int32_t value;
  } __attribute__((packed))
  descriptors = {1, 20, "SALES;", "ACCOUNT;", {'=', ' '}, account};
  dblock(base, &descriptors, &kMode[5], &status);
  Expect(0);
}

static void DescribeSales(void) {
  const int16_t mode = 202;
  struct {
    char name[16];
    char type[2];
    int16_t entry_length;
    int16_t blocking_factor;
    int16_t zeros[2];
    int32_t entries;
    int32_t capacity;
  } __attribute__((packed)) set;
  dbinfo(base, "SALES;", &mode, &status, &set);
  Expect(0);
  printf("%.5s has %d entries of %d halfwords\n", set.name, set.entries,
         set.entry_length);
}

int main(void) {
  Sale sale = {1003, "RIM-622 ", "19980401", "19980402", 2};

  dbopen(base, "LEDGER;", &kMode[1], &status);
  Expect(0);
  SumStock();

  /* In open mode 1, a change without a lock is refused. */
  dbput(base, "SALES;", &kMode[1], &status, kSaleList, &sale);
  dbexplain(&status);

  LockAccount(sale.account);
  dbxbegin(base, NULL, &kMode[1], &status, &kNoText);
  Expect(0);
  dbput(base, "SALES;", &kMode[1], &status, kSaleList, &sale);
  Expect(0);
  const int32_t record = status.record;
  sale.quantity = 300;
  dbupdate(base, "SALES;", &kMode[1], &status, "*;", &sale);
  Expect(0);
  dbxend(base, NULL, &kMode[1], &status, &kNoText);
  Expect(0);
  ListSales(sale.account);
  DescribeSales();

  dbget(base, "SALES;", &kMode[4], &status, ";", NULL, &record);
  Expect(0);
  dbdelete(base, "SALES;", &kMode[1], &status);
  Expect(0);
  dbunlock(base, NULL, &kMode[1], &status);
  Expect(0);
  DescribeSales();

  dbclose(base, NULL, &kMode[1], &status);
  Expect(0);
  return EXIT_SUCCESS;
}
