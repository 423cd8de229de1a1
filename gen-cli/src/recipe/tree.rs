//! A recipe before it is typed: a tree of tables that files and `--set` change in turn.

use serde_json::{Map, Value};

use super::fault::{Fault, KeyPath};

pub fn name_of(entry: &Value) -> Option<&str> {
    entry.get("name")?.as_str()
}

pub fn is_named_list(tree: &Value) -> bool {
    tree.as_array().is_some_and(|list| list.iter().any(|entry| name_of(entry).is_some()))
}

/// Null if there is none.
pub fn entry_named<'a>(list: &'a Value, name: &str) -> &'a Value {
    let mut entries = list.as_array().into_iter().flatten();
    entries.find(|entry| name_of(entry) == Some(name)).unwrap_or(&Value::Null)
}

/// Takes out every key whose value is null.
pub fn drop_unset(tree: &mut Value) {
    match tree {
        Value::Object(table) => {
            table.retain(|_, value| !value.is_null());
            table.values_mut().for_each(drop_unset);
        }
        Value::Array(list) => list.iter_mut().for_each(drop_unset),
        _ => {}
    }
}

/// Gives the named entries, in this order, the places that they hold between them.
pub fn reorder(list: &mut Value, names: &[String]) -> Result<(), String> {
    let mut moved = Vec::new();
    for name in names {
        let entry = reach(list, std::slice::from_ref(name), false)?.clone();
        if moved.contains(&entry) {
            return Err(format!("`{name}` is listed twice"));
        }
        moved.push(entry);
    }
    let places = list.as_array_mut().into_iter().flatten().filter(|entry| moved.contains(entry));
    places.zip(&moved).for_each(|(place, entry)| place.clone_from(entry));
    Ok(())
}

/// The index of the list's entry with this name or number.
fn position(list: &[Value], key: &str) -> Option<usize> {
    let by_number = || key.parse().ok().filter(|&index| index < list.len());
    list.iter().position(|entry| name_of(entry) == Some(key)).or_else(by_number)
}

/// The keys of a table or list with their values.
fn children(tree: &Value) -> Vec<(String, &Value)> {
    match tree {
        Value::Object(table) => table.iter().map(|(key, value)| (key.clone(), value)).collect(),
        Value::Array(list) => (list.iter().enumerate())
            .map(|(i, entry)| (name_of(entry).map_or_else(|| i.to_string(), Into::into), entry))
            .collect(),
        _ => Vec::new(),
    }
}

/// Converts TOML, refusing what JSON would lose and what merging would hide.
pub fn from_toml(value: toml::Value, at: &KeyPath) -> Result<Value, Fault> {
    Ok(match value {
        toml::Value::Float(number) if !number.is_finite() => {
            return Err(at.fault(format!("{number} is not a number that a recipe can use")));
        }
        toml::Value::Table(table) => {
            let converted = table
                .into_iter()
                .map(|(key, value)| from_toml(value, &at.join(&key)).map(|value| (key, value)));
            Value::Object(converted.collect::<Result<_, _>>()?)
        }
        toml::Value::Array(list) => {
            let mut converted = Vec::new();
            for (index, entry) in list.into_iter().enumerate() {
                let entry = from_toml(entry, &at.join(index))?;
                if let Some(name) = name_of(&entry)
                    && converted.iter().any(|earlier| name_of(earlier) == Some(name))
                {
                    return Err(at
                        .join(index)
                        .fault(format!("`{name}` is the name of an earlier entry; rename one")));
                }
                converted.push(entry);
            }
            Value::Array(converted)
        }
        toml::Value::String(text) => text.into(),
        toml::Value::Integer(number) => number.into(),
        toml::Value::Float(number) => number.into(),
        toml::Value::Boolean(flag) => flag.into(),
        toml::Value::Datetime(date) => date.to_string().into(),
    })
}

/// Tables merge by key, and lists of named tables by name. Anything else is replaced.
pub fn merge(base: &mut Value, change: Value) {
    match (base, change) {
        (Value::Object(table), Value::Object(changes)) => {
            for (key, change) in changes {
                merge(table.entry(key).or_insert(Value::Null), change);
            }
        }
        (Value::Array(list), Value::Array(changes))
            if changes.iter().any(|c| name_of(c).is_some()) =>
        {
            let name = |entry: &Value| name_of(entry).map(String::from);
            let mut places: std::collections::BTreeMap<_, _> = list
                .iter()
                .map(name)
                .enumerate()
                .rev()
                .map(|(place, name)| (name, place))
                .collect();
            for change in changes {
                let place = *places.entry(name(&change)).or_insert(list.len());
                match list.get_mut(place) {
                    Some(entry) => merge(entry, change),
                    None => list.push(change),
                }
            }
        }
        (base, change) => *base = change,
    }
}

/// The value at `path`. Tables are made on the way if `create` is set.
pub fn reach<'a>(
    mut tree: &'a mut Value,
    path: &[String],
    create: bool,
) -> Result<&'a mut Value, String> {
    for key in path {
        if create && tree.is_null() {
            *tree = Value::Object(Map::new());
        }
        let known: Vec<String> = children(tree).into_iter().map(|child| child.0).collect();
        let found = match tree {
            Value::Object(table) => match create {
                true => Some(table.entry(key).or_insert(Value::Null)),
                false => table.get_mut(key),
            },
            Value::Array(list) => position(list, key).map(|index| &mut list[index]),
            _ => return Err(format!("`{key}` follows a plain value, which has no keys")),
        };
        tree = found.ok_or_else(|| {
            format!(
                "there is no `{key}`; {}",
                crate::recipe::suggestion::suggestion(key, known.iter().map(String::as_str))
            )
        })?;
    }
    Ok(tree)
}

pub fn remove(tree: &mut Value, path: &KeyPath) -> Result<(), String> {
    reach(tree, &path.0, false)?;
    if let Some((last, parents)) = path.0.split_last() {
        match reach(tree, parents, false)? {
            Value::Object(table) => drop(table.remove(last)),
            Value::Array(list) => drop(position(list, last).map(|index| list.remove(index))),
            _ => {}
        }
    }
    Ok(())
}

/// The path that serde reports, with names in place of the indices of named entries.
pub fn named_path(mut tree: &Value, path: &serde_path_to_error::Path) -> KeyPath {
    use serde_path_to_error::Segment;
    let mut named = KeyPath::default();
    for segment in path {
        let (key, child) = match segment {
            Segment::Seq { index } => {
                children(tree).into_iter().nth(*index).unwrap_or((index.to_string(), tree))
            }
            Segment::Map { key } => (key.clone(), &tree[key]),
            _ => break,
        };
        named.0.push(key);
        tree = child;
    }
    named
}

/// The first key at which two trees differ, with what each has there.
pub fn difference(at: &KeyPath, ours: &Value, theirs: &Value) -> Option<(KeyPath, String, String)> {
    if ours == theirs {
        return None;
    }
    let (our_children, their_children) = (children(ours), children(theirs));
    fn child<'a>(children: &[(String, &'a Value)], key: &str) -> &'a Value {
        children.iter().find(|child| child.0 == key).map_or(&Value::Null, |child| child.1)
    }
    let brief = |value: &Value| match value {
        Value::Null => "nothing".into(),
        Value::Object(_) => "a table".into(),
        Value::Array(_) => "a list".into(),
        plain => plain.to_string(),
    };
    let keys =
        our_children.iter().chain(&their_children).filter(|_| !ours.is_null() && !theirs.is_null());
    keys.into_iter()
        .find_map(|(key, _)| {
            difference(&at.join(key), child(&our_children, key), child(&their_children, key))
        })
        .or_else(|| Some((at.clone(), brief(ours), brief(theirs))))
}
