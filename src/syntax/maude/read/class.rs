//! A class of an `omod` is a sort of class identifiers, a constant of that sort, and an operator for each attribute.

use crate::syntax::maude::cursor::{Cursor, Parsed};
use crate::syntax::maude::definition::{Declarations, OpAttributes, OpDeclaration, SortName};
use crate::term::Gather;
use crate::theory::Span;

/// Reads `Account | balance : Int, owner : Oid`.
pub fn read(cursor: &mut Cursor, span: &Span, into: &mut Declarations) -> Parsed<()> {
    let sort = |name: &str| SortName { name: name.into(), kind: false, span: span.clone() };
    let constructor = |name: String, sorts: Vec<SortName>| {
        let mut attributes = OpAttributes { ctor: true, ..OpAttributes::default() };
        attributes.shared.gather = (sorts.len() > 1).then(|| vec![Gather::Any]);
        OpDeclaration { first_name: name.as_str().into(), name, sorts, attributes, span: span.clone() }
    };
    let class = cursor.sort()?;
    into.ops.push(constructor(class.name.to_string(), vec![class.clone()]));
    into.subsorts.push((class.clone(), sort("Cid")));
    into.sorts.push(class);
    let mut more = cursor.eat("|") && !cursor.is_done();
    while more {
        let name = cursor.word("the name of an attribute")?;
        cursor.expect(":")?;
        into.ops.push(constructor(format!("{name} :_"), vec![cursor.sort_or_kind()?, sort("Attribute")]));
        more = cursor.eat(",");
    }
    Ok(())
}
