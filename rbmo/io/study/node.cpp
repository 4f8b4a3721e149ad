#include "rbmo/io/study/node.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "libcore/files.hpp"
#include "libcore/text.hpp"

namespace rbmo::io {

Document::Document(std::string given_text, std::string given_name, std::filesystem::path given_folder,
                   LoadOptions given_options)
    : text(std::move(given_text)),
      name(std::move(given_name)),
      folder(std::move(given_folder)),
      options(std::move(given_options)),
      root(parse_toml(text, name)) {
  root.line = 0;
  for (const std::string& assignment : options.overrides) apply_override(root, assignment);
}

Node::Node(std::shared_ptr<Document> document)
    : document_(std::move(document)), value_(&document_->root), nearest_(value_), key_(&schema::top_key()) {}

const schema::Key& Node::key() const {
  if (key_ == nullptr) throw std::logic_error("the schema has no key " + path_);
  return *key_;
}

std::string_view Node::kind() const {
  const schema::Key* selector = key_ != nullptr && is_table() ? schema::kind_key(*key_) : nullptr;
  const TomlValue* chosen = selector != nullptr ? value_->find(selector->name()) : nullptr;
  return chosen != nullptr ? std::string_view(chosen->text) : std::string_view();
}

Node Node::child(const std::string& name, TomlValue* value) const {
  Node node(document_);
  node.value_ = value;
  node.nearest_ = value != nullptr ? value : nearest_;
  node.name_ = name;
  node.path_ = path_.empty() ? name : path_ + "." + name;
  node.key_ = key_;
  if (key_ != nullptr && !(is_array() && value != nullptr)) {
    const std::string_view own_kind = kind();
    node.key_ = schema::find_key(*key_, name, own_kind);
    node.applies_ = node.key_ != nullptr && node.key_->is_for(own_kind);
  }
  return node;
}

Node Node::find(const std::string& name) const {
  if (value_ != nullptr && !is_table() && !is_array()) expected("a table");
  return child(name, value_ != nullptr ? value_->find(name) : nullptr);
}

Node Node::operator[](const std::string& name) const {
  Node node = find(name);
  static_cast<void>(node.key());
  return node;
}

Node Node::descend(const std::string& dotted) const {
  Node node = *this;
  if (dotted.empty()) return node;
  for (const std::string& name : split(dotted, '.')) node = node.child(name, node ? node.value_->find(name) : nullptr);
  return node;
}

Node Node::as_data() const {
  static constexpr schema::Key data{.type = schema::Type::data, .shapes = schema::Shapes::nothing};
  Node node = *this;
  node.key_ = &data;
  return node;
}

std::vector<Node> Node::children() const {
  std::vector<Node> nodes;
  if (value_ == nullptr) return nodes;
  nodes.reserve(value_->children.size());
  for (TomlValue& value : value_->children) nodes.push_back(child(value.key, &value));
  return nodes;
}

void Node::check_length() const {
  if (value_ == nullptr || key_ == nullptr || key_->most_entries == 0) return;
  // An item has the key of its list, whose limit is not for the item's own entries.
  if (is_table() && key_->arity != schema::Arity::one) return;
  if (const std::size_t count = value_->children.size(); count > key_->most_entries) {
    fail(fmt::format("has {} entries, past the limit of {}", count, key_->most_entries));
  }
}

std::vector<Node> Node::entries() const {
  if (value_ != nullptr && !is_table()) expected("a table");
  check_length();
  return children();
}

std::vector<Node> Node::items() const {
  if (value_ != nullptr && !is_array()) expected("a list");
  check_length();
  return children();
}

void Node::check_keys() const {
  const std::string_view own_kind = kind();
  std::vector<std::string> known;
  for (const schema::Key* below : schema::keys_below(key())) {
    if (below->is_for(own_kind) && (below->goes_with.empty() || has(std::string(below->goes_with)))) {
      known.emplace_back(below->name());
    }
  }
  check_keys(known);
}

void Node::check_keys(const std::vector<std::string>& known) const {
  for (const Node& entry : entries()) {
    if (std::ranges::count(known, entry.name()) == 0) entry.fail("is not a key here: " + suggest(entry.name(), known));
  }
}

double Node::finite() const {
  if (!is_number() || !std::isfinite(value_->number)) expected("a finite number");
  return value_->number;
}

double Node::number() const {
  if (const auto* number = fallback<double>()) return *number;
  const schema::Bounds& bounds = key().bounds;
  const bool is_fraction = key().type == schema::Type::fraction;
  if (!is_fraction && bounds.low == 0 && (!is_number() || !bounds.meets_low(finite()))) {
    expected(bounds.excludes_low ? "a number above 0" : "a number, 0 or more");
  }
  if (!bounds.holds(finite())) {
    const double* example = is_fraction ? std::get_if<double>(&key().fallback) : nullptr;
    fail(fmt::format("is {}, but {}{}", finite(), bounds.complaint(),
                     example != nullptr ? fmt::format(", as {} is", *example) : ""));
  }
  return finite();
}

std::optional<double> Node::optional_number() const { return *this ? std::optional(number()) : std::nullopt; }

std::size_t Node::whole() const { return whole(static_cast<std::size_t>(key().bounds.high)); }

std::size_t Node::whole(std::size_t most) const {
  if (const auto* number = fallback<double>()) return static_cast<std::size_t>(*number);
  const double value = is_number() ? value_->number : -1, least = key().bounds.low;
  if (value != std::floor(value) || value < least || value > static_cast<double>(most)) {
    expected(fmt::format("a whole number from {} to {}", least, most));
  }
  return static_cast<std::size_t>(value);
}

std::optional<std::size_t> Node::optional_whole() const { return *this ? std::optional(whole()) : std::nullopt; }

bool Node::boolean() const {
  if (const auto* truth = fallback<bool>()) return *truth;
  if (!holds(TomlValue::Kind::boolean)) expected("true or false");
  return value_->number != 0;
}

std::string Node::text() const {
  if (const auto* words = fallback<std::string_view>()) return std::string(*words);
  if (!is_text()) expected("text in quotes");
  return value_->text;
}

std::size_t Node::position_in(const std::vector<std::string>& names) const {
  if (!is_text() && fallback<std::string_view>() == nullptr) {
    expected(names.empty() ? "a name, though none is defined" : list_words(names));
  }
  const std::string name = text();
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) {
    fail(fmt::format("is {}, which is not known: {}", *this ? describe(*value_) : name, suggest(name, names)));
  }
  return static_cast<std::size_t>(found - names.begin());
}

Formula Node::formula(const std::vector<std::string>& names) const {
  if (const auto* number = fallback<double>()) return *number;
  if (is_number() && !std::isnan(value_->number)) return value_->number;
  if (!is_text()) expected("a number, or a formula in quotes");
  return locate([&] { return Formula(value_->text, names); });
}

bool Node::names_file() const {
  return is_text() && is_in_schema() && !path_.starts_with("model.output") &&
         (key_->type == schema::Type::file || key_->type == schema::Type::data || key_->may_be_data);
}

// The lowest bit of a checksum is set, since 0 means that no file was read.
std::filesystem::path Node::file() const {
  std::filesystem::path path = document_->folder / text();
  try {
    if (document_->options.check_file) document_->options.check_file(path);
    value_->file_checksum = checksum(read_bytes(path)) | 1;
  } catch (const FileError& error) {
    fail(fmt::format("must name a file, relative to the study: {}", error.what()));
  }
  return path;
}

void Node::add_to_checksum(const std::string& text) const {
  value_->file_checksum = checksum(fmt::format("{} {}", value_->file_checksum, text)) | 1;
}

void Node::expected(const std::string& what) const {
  if (value_ == nullptr) fail("is missing: it must be " + what);
  fail(fmt::format("is {}, but it must be {}", describe(*value_), what));
}

std::string Node::message(const std::string& problem) const {
  const std::size_t line = nearest_->line;
  const std::string place = line > 0 ? fmt::format("{}:{}", document_->name, line) : document_->name;
  const std::string origin = nearest_->set_by.empty() ? quote_line(document_->text, line)
                                                      : "\n      | --set " + nearest_->set_by.substr(0, longest_quote);
  return fmt::format("{}: {} {}{}", place, path_.empty() ? "the study" : path_, problem, origin);
}

}  // namespace rbmo::io
