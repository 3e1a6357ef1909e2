//! The system division.

use super::*;

const ENDS: &[Kind] = &[Kind::Problem, Kind::Modend, Kind::Module, Kind::EndOfFile];

/// The connections after `SYSTEM;`, and the names in those that are faulty.
pub(super) fn division<'a>() -> Rule<'a, (Vec<Connection>, Vec<Name>)> {
    let arrow = token_map(Kind::Arrow, |next| match next.kind {
        Kind::ArrowLeft => Some(Arrow::Left),
        Kind::ArrowRight => Some(Arrow::Right),
        Kind::ArrowBoth => Some(Arrow::Both),
        _ => None,
    });
    let connection = group((side(), arrow, side(), token(Kind::Semicolon)))
        .map_with(|(left, arrow, right, _), extra| Ok(Connection { left, arrow, right, span: span_of(extra) }))
        .or(token(Kind::Semicolon).map(|_| Err(Vec::new())))
        .recover_with(via_parser(recovery::skip_to(ENDS).map(Err)));
    not_at(ENDS)
        .ignore_then(connection)
        .repeated()
        .collect::<Vec<_>>()
        .map(|entries| {
            let (mut connections, mut lost_names) = (Vec::new(), Vec::new());
            for entry in entries {
                match entry {
                    Ok(connection) => connections.push(connection),
                    Err(names) => lost_names.extend(names),
                }
            }
            (connections, lost_names)
        })
        .boxed()
}

fn side<'a>() -> Rule<'a, Side> {
    let range = integer().then_ignore(token(Kind::Colon)).then(integer()).boxed();
    let identifier = name().then(parenthesized(range.clone()).or_not()).then_ignore(token(Kind::Colon));
    let names = identifier.map(|(name, range)| SystemName { name, range }).repeated().collect();
    let devices = device_part(range).separated_by(token(Kind::Plus)).at_least(1).collect::<Vec<_>>();
    names
        .then(devices)
        .map(|(names, mut devices)| {
            if let [DevicePart { device_type: None, connector: None, bits: None, .. }] = devices[..] {
                devices.clear();
            }
            Side { names, devices }
        })
        .boxed()
}

fn device_part<'a>(range: Rule<'a, (i64, i64)>) -> Rule<'a, DevicePart> {
    // The manufacturer chose these words, so they may be keywords too.
    let word = token_map(Kind::Name, |next| name_of(next).filter(|_| !ENDS.contains(&next.kind)));
    let suffix = integer().map(|number| number.to_string()).or(word.map(|word| word.to_string()));
    let suffixes = token(Kind::Slash).ignore_then(suffix).repeated().collect::<Vec<_>>();
    let device_type = word.then(suffixes).map_with(|(word, suffixes), extra| {
        let text = suffixes.iter().fold(word.to_string(), |text, suffix| format!("{text}/{suffix}"));
        Name { text: text.into(), span: span_of(extra) }
    });
    let number =
        range.clone().map(|(first, last)| DeviceNumber::Range(first, last)).or(integer().map(DeviceNumber::One));
    let device = device_type.then(parenthesized(number.boxed()).or_not()).or_not();

    let separator = choice((token(Kind::Slash), token(Kind::Colon), token(Kind::Comma)));
    let step = separator.ignore_then(integer()).or(parenthesized(integer().boxed())).or_not();
    let sequence =
        range.then(step).map(|((first, last), step)| Connector::Range { first, last, step: step.unwrap_or(1) });
    let connector = choice((
        integer().then_ignore(not_at(&[Kind::Comma])).map(Connector::Number),
        word.map(Connector::Named),
        parenthesized(sequence.boxed()),
    ));
    let bits = integer().then_ignore(token(Kind::Comma)).then(integer());
    group((here(), device, optional(Kind::Star, &connector.boxed()), optional(Kind::Star, &bits.boxed())))
        .map_with(|(start, device, connector, bits), extra| {
            let (device_type, number) = device.unzip();
            DevicePart { device_type, number: number.flatten(), connector, bits, span: start.to(span_of(extra)) }
        })
        .boxed()
}
