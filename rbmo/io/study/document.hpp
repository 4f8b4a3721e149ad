#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "libcore/error.hpp"
#include "libcore/formula.hpp"
#include "rbmo/io/table_source.hpp"

namespace rbmo::damage {
class GrowthFunction;
}

namespace rbmo::study {

struct Value;
struct Source;

/// A place in a study file, whether or not the file has anything there. Every reading of it that fails throws an
/// `InputError` with the file, the line and the dotted key.
class Node {
 public:
  /// `name` stands for the text in messages, and paths in it are relative to `folder`.
  /// Each override is "path.to.key=value".
  static Node parse(const std::string& text, const std::string& name, const std::filesystem::path& folder,
                    const std::vector<std::string>& overrides = {});
  static Node load(const std::filesystem::path& file, const std::vector<std::string>& overrides = {});
  /// The same study with more overrides.
  [[nodiscard]] Node with(const std::vector<std::string>& overrides) const;
  /// The same study with the caller's function, for a model of the kind "function".
  [[nodiscard]] Node with_function(std::shared_ptr<const damage::GrowthFunction> function) const;

  explicit operator bool() const { return value_ != nullptr; }
  [[nodiscard]] bool is_table() const;
  [[nodiscard]] bool is_array() const;
  [[nodiscard]] bool is_text() const;
  [[nodiscard]] bool is_number() const;

  /// The entry of a table, or of an array by its index. A key with dots is not split.
  [[nodiscard]] Node operator[](const std::string& key) const;
  /// The entries of a table, in the file's order; none if it is absent.
  [[nodiscard]] std::vector<Node> entries() const;
  /// The items of an array; none if it is absent.
  [[nodiscard]] std::vector<Node> items() const;
  /// Refuses every other key of a table, and suggests the near one.
  void allow(const std::vector<std::string>& keys) const;

  /// A finite number.
  [[nodiscard]] double number() const;
  [[nodiscard]] double positive() const;
  [[nodiscard]] double non_negative() const;
  /// A number from `least` to below 1, or `otherwise` if the key is absent. It is never 0.
  [[nodiscard]] double share(double otherwise, double least = 0) const;
  [[nodiscard]] std::size_t whole(std::size_t least, std::size_t most) const;
  [[nodiscard]] bool boolean() const;
  [[nodiscard]] std::string text() const;
  /// The position of its text among the choices.
  [[nodiscard]] std::size_t choice(const std::vector<std::string>& choices) const;
  /// A number, or a formula of these names.
  [[nodiscard]] Formula formula(const std::vector<std::string>& names) const;
  /// The file that it names, which must exist. From now on its contents are part of the fingerprint.
  [[nodiscard]] std::filesystem::path file() const;

  /// Makes this text part of the fingerprint of the file that it names.
  void add_to_fingerprint(const std::string& text) const;
  /// The top of the study.
  [[nodiscard]] Node root() const;
  /// Keeps what was read from a table, for `tables`. A second summary under the same key replaces the first.
  void record_table(io::TableSummary summary) const;
  /// What has been read from the study's tables so far.
  [[nodiscard]] std::vector<io::TableSummary> tables() const;

  /// `problem` continues a sentence whose subject is the key: "is -1, but ...".
  [[noreturn]] void fail(const std::string& problem) const;
  /// Returns `work()`, and gives any `KeyError` of it its place below this node.
  template <class Work>
  auto locate(const Work& work) const {
    try {
      return work();
    } catch (const KeyError& error) {
      descend(error.key()).fail(error.problem());
    }
  }

  /// Equal for equal values, however the file spells them. It covers the files read through `file`.
  [[nodiscard]] std::string fingerprint() const;
  [[nodiscard]] const std::string& key() const { return key_; }
  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const std::filesystem::path& folder() const;
  [[nodiscard]] const std::string& source_name() const;
  [[nodiscard]] const std::string& source_text() const;
  [[nodiscard]] const std::vector<std::string>& overrides() const;
  [[nodiscard]] const std::shared_ptr<const damage::GrowthFunction>& function() const;

 private:
  [[nodiscard]] Node child(const std::string& key, Value* value) const;
  [[nodiscard]] Node descend(const std::string& dotted) const;
  [[noreturn]] void expected(const std::string& what) const;

  std::shared_ptr<Source> source_;
  Value* value_ = nullptr;
  const Value* nearest_ = nullptr;  // The value itself, or else its nearest ancestor that exists.
  std::string key_, path_;
};

}  // namespace rbmo::study
