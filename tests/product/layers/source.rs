//! What each file of a crate defines and names, without the code that is built only for tests.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Attribute, ImplItem, Item, UseTree, Visibility};

pub type Path = Vec<String>;

pub struct Crate {
    pub modules: BTreeMap<Path, Module>,
}

#[derive(Default)]
pub struct Module {
    pub file: String,
    children: Vec<String>,
    pub defined: BTreeSet<String>,
    /// The names that `use` brings in, public or not.
    pub aliases: BTreeMap<String, Path>,
    pub globs: Vec<Path>,
    /// The paths in the code and in each private `use`.
    pub named: BTreeSet<Path>,
}

impl Crate {
    /// Follows the `mod` declarations from lib.rs.
    pub fn read(text_of: &dyn Fn(&str) -> Option<String>) -> Self {
        let (mut modules, mut unread) = (BTreeMap::new(), vec![Path::new()]);
        while let Some(path) = unread.pop() {
            let stem = if path.is_empty() { "lib".into() } else { path.join("/") };
            let mut files = [format!("{stem}.rs"), format!("{stem}/mod.rs")].into_iter();
            let (text, file) = files.find_map(|file| Some((text_of(&file)?, file))).expect(&stem);
            let mut module = Module { file, ..Module::default() };
            module.visit_file(&syn::parse_file(&text).unwrap());
            unread.extend(module.children.iter().map(|child| joined(&path, child)));
            modules.insert(path, module);
        }
        Self { modules }
    }
}

pub fn joined(path: &[String], name: impl ToString) -> Path {
    path.iter().cloned().chain([name.to_string()]).collect()
}

fn is_for_tests(attributes: &[Attribute]) -> bool {
    let lists = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    let mut conditions = lists.filter(|list| list.path.is_ident("cfg")).map(|list| list.tokens.to_string());
    conditions.any(|condition| condition.contains("test") && !condition.contains("not"))
}

impl Module {
    fn add_use(&mut self, before: &[String], tree: &UseTree, is_private: bool) {
        let (name, alias) = match tree {
            UseTree::Path(path) => return self.add_use(&joined(before, &path.ident), &path.tree, is_private),
            UseTree::Group(group) => return group.items.iter().for_each(|tree| self.add_use(before, tree, is_private)),
            UseTree::Glob(_) => return self.globs.push(before.to_vec()),
            UseTree::Name(name) => (&name.ident, None),
            UseTree::Rename(rename) => (&rename.ident, Some(rename.rename.to_string())),
        };
        let path = if name == "self" { before.to_vec() } else { joined(before, name) };
        self.named.extend(is_private.then(|| path.clone()));
        self.aliases.insert(alias.unwrap_or_else(|| path[path.len() - 1].clone()), path);
    }

    /// A macro's input has no syntax tree, so its paths are read from the tokens.
    fn add_tokens(&mut self, tokens: TokenStream) {
        let (mut path, mut colons) = (Path::new(), 0);
        for token in tokens {
            match &token {
                TokenTree::Ident(name) if colons == 2 => path.push(name.to_string()),
                TokenTree::Ident(name) if path == ["struct"] || path == ["enum"] => {
                    self.defined.insert(name.to_string());
                    path.clear();
                }
                TokenTree::Ident(name) => {
                    self.named.insert(std::mem::replace(&mut path, vec![name.to_string()]));
                }
                TokenTree::Group(group) => self.add_tokens(group.stream()),
                _ => {}
            }
            colons = if token.to_string() == ":" { colons + 1 } else { 0 };
        }
        self.named.insert(path);
    }
}

impl Visit<'_> for Module {
    fn visit_item(&mut self, item: &Item) {
        let (attributes, name) = match item {
            Item::Const(item) => (&item.attrs, Some(&item.ident)),
            Item::Enum(item) => (&item.attrs, Some(&item.ident)),
            Item::Fn(item) => (&item.attrs, Some(&item.sig.ident)),
            Item::Macro(item) => (&item.attrs, item.ident.as_ref()),
            Item::Static(item) => (&item.attrs, Some(&item.ident)),
            Item::Struct(item) => (&item.attrs, Some(&item.ident)),
            Item::Trait(item) => (&item.attrs, Some(&item.ident)),
            Item::Type(item) => (&item.attrs, Some(&item.ident)),
            Item::Impl(item) => (&item.attrs, None),
            Item::Mod(item) => (&item.attrs, None),
            Item::Use(item) => (&item.attrs, None),
            _ => return visit::visit_item(self, item),
        };
        match item {
            _ if is_for_tests(attributes) => {}
            Item::Mod(child) if child.content.is_none() => self.children.push(child.ident.to_string()),
            Item::Use(import) => self.add_use(&[], &import.tree, matches!(import.vis, Visibility::Inherited)),
            _ => {
                self.defined.extend(name.map(ToString::to_string));
                visit::visit_item(self, item);
            }
        }
    }

    fn visit_impl_item(&mut self, item: &ImplItem) {
        if !matches!(item, ImplItem::Fn(function) if is_for_tests(&function.attrs)) {
            visit::visit_impl_item(self, item);
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.named.insert(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        self.add_tokens(call.tokens.clone());
    }
}
