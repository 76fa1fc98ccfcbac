#include "common/certificates.h"

#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include <memory>

#include "absl/strings/str_join.h"
#include "common/files/files.h"
#include "common/files/line_reader.h"
#include "common/secrets.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline {
namespace {

template <typename T>
std::unique_ptr<T, void (*)(T*)> Own(T* object, void (*release)(T*)) {
  return {object, release};
}

auto Reading(const std::string& text) {
  return Own(BIO_new_mem_buf(text.data(), static_cast<int>(text.size())),
             BIO_free_all);
}

std::string TextOf(BIO* memory) {
  std::string text(BIO_ctrl_pending(memory), '\0');
  BIO_read(memory, text.data(), static_cast<int>(text.size()));
  return text;
}

auto FirstCertificate(const std::string& pem) {
  return Own(PEM_read_bio_X509(Reading(pem).get(), nullptr, nullptr, nullptr),
             X509_free);
}

// In UTF-8 with plain line ends, however an editor saved it.
absl::StatusOr<std::string> ReadPem(const std::filesystem::path& file) {
  ASSIGN_OR_RETURN(const std::string contents, ReadFile(file));
  const auto lines = SplitLines(file.string(), contents);
  return lines.ok() ? absl::StrJoin(*lines, "\n") + "\n" : contents;
}

}  // namespace

absl::StatusOr<std::string> ReadCertificates(
    const std::filesystem::path& file) {
  absl::StatusOr<std::string> pem = ReadPem(file);
  if (!pem.ok() || FirstCertificate(*pem) != nullptr) return pem;
  return InvalidArgument(Printable(file.string()),
                         " holds no certificate in PEM form");
}

absl::StatusOr<Identity> Identity::Read(
    const std::filesystem::path& certificate_file,
    const std::filesystem::path& key_file) {
  Identity identity;
  ASSIGN_OR_RETURN(identity.certificates, ReadCertificates(certificate_file));
  ASSIGN_OR_RETURN(identity.key, ReadPem(key_file));
  const auto no_passphrase = [](char*, int, int, void*) { return -1; };
  const auto parsed =
      Own(PEM_read_bio_PrivateKey(Reading(identity.key).get(), nullptr,
                                  no_passphrase, nullptr),
          EVP_PKEY_free);
  if (parsed == nullptr)
    return InvalidArgument(Printable(key_file.string()),
                           " holds no unencrypted private key in PEM form");
  if (X509_check_private_key(FirstCertificate(identity.certificates).get(),
                             parsed.get()) == 1)
    return identity;
  return InvalidArgument(Printable(key_file.string()), " is not the key of ",
                         Printable(certificate_file.string()));
}

absl::StatusOr<Identity> Identity::SelfSigned(
    const std::vector<std::string>& names) {
  const auto alternatives = Own(GENERAL_NAMES_new(), GENERAL_NAMES_free);
  for (const std::string& name : names) {
    const int type =
        Own(a2i_IPADDRESS(name.c_str()), ASN1_OCTET_STRING_free) != nullptr
            ? GEN_IPADD
            : GEN_DNS;
    GENERAL_NAME* entry =
        a2i_GENERAL_NAME(nullptr, nullptr, nullptr, type, name.c_str(), 0);
    if (entry == nullptr)
      return InvalidArgument("a certificate cannot name ", Quote(name));
    sk_GENERAL_NAME_push(alternatives.get(), entry);
  }
  const auto pair =
      Own(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"), EVP_PKEY_free);
  const auto made = Own(X509_new(), X509_free);
  X509_NAME* subject = X509_get_subject_name(made.get());
  // Unique, so that one file can hold several gateways' certificates.
  const std::string title = "dsline " + RandomToken(8);
  const auto certificate_text = Own(BIO_new(BIO_s_mem()), BIO_free_all);
  const auto key_text = Own(BIO_new(BIO_s_mem()), BIO_free_all);
  if (pair == nullptr || X509_set_version(made.get(), X509_VERSION_3) == 0 ||
      ASN1_INTEGER_set(X509_get_serialNumber(made.get()), 1) == 0 ||
      X509_time_adj_ex(X509_getm_notBefore(made.get()), /*offset_day=*/-1, 0,
                       nullptr) == nullptr ||
      X509_time_adj_ex(X509_getm_notAfter(made.get()), /*offset_day=*/3652, 0,
                       nullptr) == nullptr ||
      X509_NAME_add_entry_by_txt(
          subject, "CN", MBSTRING_ASC,
          reinterpret_cast<const unsigned char*>(title.c_str()), -1, -1,
          0) == 0 ||
      X509_set_issuer_name(made.get(), subject) == 0 ||
      X509_set_pubkey(made.get(), pair.get()) == 0 ||
      X509_add1_ext_i2d(made.get(), NID_subject_alt_name, alternatives.get(), 0,
                        X509V3_ADD_DEFAULT) != 1 ||
      X509_sign(made.get(), pair.get(), EVP_sha256()) == 0 ||
      PEM_write_bio_X509(certificate_text.get(), made.get()) == 0 ||
      PEM_write_bio_PrivateKey(key_text.get(), pair.get(), nullptr, nullptr, 0,
                               nullptr, nullptr) == 0) {
    return absl::InternalError("OpenSSL cannot make a certificate");
  }
  return Identity{TextOf(certificate_text.get()), TextOf(key_text.get())};
}

}  // namespace dsline
