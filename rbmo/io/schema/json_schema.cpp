// The text is put together directly, since a JSON library's header would add seconds to the build for this alone.

#include <fmt/format.h>

#include <cmath>

#include "rbmo/io/quoted_text.hpp"
#include "rbmo/io/schema.hpp"
#include "rbmo/io/schema/key.hpp"

namespace rbmo {
namespace io::schema {
namespace {

/// Pieces of JSON text: the items of an array, or the `"name": value` members of an object.
using JsonParts = std::vector<std::string>;

std::string json_member(std::string_view name, const std::string& value) { return in_quotes(name) + ": " + value; }

std::string json_block(char open, const JsonParts& parts, char close) {
  std::string text(1, open);
  for (const std::string& part : parts) {
    text += text.size() == 1 ? "\n  " : ",\n  ";
    for (const char c : part) text += c == '\n' ? std::string("\n  ") : std::string(1, c);
  }
  return text + (parts.empty() ? "" : "\n") + close;
}

std::string json_object(const JsonParts& members) { return json_block('{', members, '}'); }
std::string json_array(const JsonParts& items) { return json_block('[', items, ']'); }

std::string json_strings(const std::vector<std::string>& words) {
  std::string text;
  for (const std::string& word : words) text += (text.empty() ? "" : ", ") + in_quotes(word);
  return "[" + text + "]";
}

std::string key_schema(const Key& key);

/// The members that describe a table's keys for one kind.
JsonParts properties_for(const Key& table, std::string_view kind) {
  JsonParts properties, dependencies;
  std::vector<std::string> required;
  std::string others = "false";
  for (const Key* key : keys_below(table)) {
    if (!key->is_for(kind)) continue;
    if (key->name() == "*") {
      others = key_schema(*key);
      continue;
    }
    properties.push_back(json_member(key->name(), key_schema(*key)));
    if (key->required) required.emplace_back(key->name());
    if (!key->goes_with.empty()) {
      dependencies.push_back(json_member(key->name(), json_strings({std::string(key->goes_with)})));
    }
  }
  JsonParts members = {json_member("properties", json_object(properties)), json_member("additionalProperties", others)};
  if (!required.empty()) members.push_back(json_member("required", json_strings(required)));
  if (!dependencies.empty()) members.push_back(json_member("dependencies", json_object(dependencies)));
  return members;
}

/// They apply to a table and to nothing else, so the caller may allow other types beside it.
JsonParts table_members(const Key& table) {
  const Key* selector = kind_key(table);
  if (selector == nullptr) return properties_for(table, "");
  const auto with_selector = [&](const std::string& schema) {
    return JsonParts{json_member("properties", json_object({json_member(selector->name(), schema)})),
                     json_member("required", json_strings({std::string(selector->name())}))};
  };
  JsonParts cases;
  for (const std::string& kind : *selector->choices) {
    cases.push_back(json_object({json_member("if", json_object(with_selector("{\"const\": " + in_quotes(kind) + "}"))),
                                 json_member("then", json_object(properties_for(table, kind)))}));
  }
  JsonParts members = with_selector(key_schema(*selector));
  members.push_back(json_member("allOf", json_array(cases)));
  return members;
}

JsonParts typed_members(const std::string& types, const Bounds& bounds = {}) {
  JsonParts members = {json_member("type", types)};
  if (!std::isinf(bounds.low)) {
    members.push_back(json_member(bounds.excludes_low ? "exclusiveMinimum" : "minimum", fmt::format("{}", bounds.low)));
  }
  if (!std::isinf(bounds.high)) {
    members.push_back(
        json_member(bounds.excludes_high ? "exclusiveMaximum" : "maximum", fmt::format("{}", bounds.high)));
  }
  return members;
}

std::string table_schema(const Key& table, const std::string& types, JsonParts members = {}) {
  members.push_back(json_member("type", types));
  for (std::string& member : table_members(table)) members.push_back(std::move(member));
  return json_object(members);
}

/// For the value of a key, or for each item if it is a list.
JsonParts item_members(const Key& key) {
  switch (key.type) {
    case Type::number:
    case Type::fraction:
      return typed_members(R"("number")", key.bounds);
    case Type::whole:
      return typed_members(R"("integer")", key.bounds);
    case Type::boolean:
      return typed_members(R"("boolean")");
    case Type::text:
    case Type::name:
    case Type::file:
      return typed_members(R"("string")");
    case Type::choice:
    case Type::kind:
      return {json_member("enum", json_strings(*key.choices))};
    case Type::formula:
      return typed_members(R"(["number", "string"])", key.bounds);
    case Type::position:
      return typed_members(R"(["integer", "string"])", key.bounds);
    case Type::interval:
      return {R"("type": "array")", R"("minItems": 2)", R"("maxItems": 2)",
              json_member("items", json_object(typed_members(R"("number")", key.bounds)))};
    case Type::data:  // Draft 7 ignores what stands beside a "$ref", such as the description.
      return {R"("allOf": [{"$ref": "#/definitions/data"}])"};
    case Type::distribution:
      return {R"("allOf": [{"$ref": "#/definitions/distribution"}])"};
    case Type::table: {
      JsonParts members = table_members(key);
      members.insert(members.begin(), R"("type": "object")");
      return members;
    }
    case Type::any:
      break;
  }
  return {};
}

std::string key_schema(const Key& key) {
  JsonParts members = item_members(key);
  if (key.arity != Arity::one) {
    const std::string item = json_object(members);
    members = {R"("type": "array")", json_member("items", item)};
    if (key.arity == Arity::one_or_list) members = {json_member("anyOf", json_array({item, json_object(members)}))};
  }
  if (key.may_be_data)
    members = {
        json_member("anyOf", json_array({json_object(members), json_object(item_members({.type = Type::data}))}))};
  if (key.most_entries > 0) {
    members.push_back(
        json_member(key.arity == Arity::one ? "maxProperties" : "maxItems", std::to_string(key.most_entries)));
  }
  if (const auto* number = std::get_if<double>(&key.fallback)) {
    members.push_back(json_member("default", fmt::format("{}", *number)));
  } else if (const auto* truth = std::get_if<bool>(&key.fallback)) {
    members.push_back(json_member("default", *truth ? "true" : "false"));
  } else if (const auto* text = std::get_if<std::string_view>(&key.fallback)) {
    members.push_back(json_member("default", in_quotes(*text)));
  }
  members.insert(members.begin(), json_member("description", in_quotes(key.help)));
  return json_object(members);
}

std::string study_schema() {
  const std::string rows = R"("items": {"type": ["number", "array"], "items": {"type": "number"}})";
  const JsonParts definitions = {
      json_member("data", table_schema({.type = Type::data}, R"(["string", "array", "object"])", {rows})),
      json_member("distribution", table_schema({.type = Type::distribution}, R"(["number", "object"])"))};
  return table_schema(top_key(), R"("object")",
                      {R"("$schema": "http://json-schema.org/draft-07/schema#")", R"("title": "rbmo study")",
                       json_member("definitions", json_object(definitions))});
}

}  // namespace
}  // namespace io::schema

std::string json_schema() { return io::schema::study_schema() + "\n"; }

}  // namespace rbmo
