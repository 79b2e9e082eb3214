-- compatible: it only adds functions, and statistics on one of them.

-- A search asks these of the values that a metadata path leads to, which come as one JSON list.
CREATE FUNCTION any_like(items jsonb, pattern text) RETURNS boolean IMMUTABLE STRICT PARALLEL SAFE
RETURN EXISTS (SELECT FROM jsonb_array_elements_text(items) item WHERE item LIKE pattern);

CREATE FUNCTION as_texts(items jsonb) RETURNS jsonb IMMUTABLE STRICT PARALLEL SAFE
RETURN (SELECT jsonb_agg(item #>> '{}') FROM jsonb_array_elements(items) item WHERE jsonb_typeof(item) <> 'object');

-- Numbers that came from CSV, or were too long for a double, are stored as strings.
CREATE FUNCTION as_numbers(items jsonb) RETURNS jsonb IMMUTABLE STRICT PARALLEL SAFE
RETURN (
  SELECT jsonb_agg(item::numeric) FROM jsonb_array_elements_text(items) item
  WHERE length(item) < 1000 AND item ~ '^-?[0-9]+([.][0-9]+)?$');

-- The address that a text spells, or null. It is indexed, so it must never fail, and a cast is tried only
-- on what is sure to be one. `readAddress` does the same for the text of a search.
CREATE FUNCTION address_in(spelling text) RETURNS inet LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
  octet constant text := '(?:25[0-5]|2[0-4][0-9]|[01]?[0-9]?[0-9])';
  dotted constant text := '(?:' || octet || '[.]){3}' || octet;
  bare text COLLATE "C" := spelling;
  in_hex text COLLATE "C";
  address inet;
BEGIN
  IF length(bare) > 100 THEN
    RETURN NULL;
  ELSIF bare ~ ('^' || dotted || '$') THEN
    RETURN bare::inet;
  END IF;
  bare := regexp_replace(btrim(bare, E' \t\r\n'), '^/|(?<=^[0-9.]+)/32$|(?<=:.*)/128$', '', 'g');
  bare := regexp_replace(bare, '^\[(.*)\](:[0-9]{1,5})?$', '\1');
  bare := regexp_replace(bare, '^([0-9.]+):[0-9]{1,5}$', '\1');
  bare := regexp_replace(bare, '^(.*:.*)%[A-Za-z0-9_.-]+$', '\1');
  IF bare ~ ('^' || dotted || '$') THEN
    RETURN bare::inet;
  END IF;

  in_hex := regexp_replace(lower(bare), ':' || dotted || '$', ':0:0');
  IF in_hex !~ '^([0-9a-f]{1,4}:){7}[0-9a-f]{1,4}$' AND NOT (
    in_hex ~ '^([0-9a-f]{1,4}(:[0-9a-f]{1,4})*)?::([0-9a-f]{1,4}(:[0-9a-f]{1,4})*)?$'
    AND regexp_count(in_hex, '[0-9a-f]+') < 8
  ) THEN
    RETURN NULL;
  END IF;
  -- Within IPv6, the cast refuses an octet's leading zeros.
  address := regexp_replace(bare, '([:.])0+(?=[0-9])', '\1', 'g')::inet;
  IF address << '::ffff:0:0/96'::inet THEN
    RETURN '0.0.0.0'::inet + (address - '::ffff:0:0'::inet);
  END IF;
  RETURN address;
END $$;

-- What `foldText` does, for rows that were stored without it.
CREATE FUNCTION fold_text(source text) RETURNS text LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
  composed constant text :=
    '\u00a0-\u02e4\u0374-\u0390\u03aa-\u03b0\u03ca-\u0419\u0439\u0450-\u04f9\u0587'
    '\u0622-\u0626\u0675-\u0678\u06c0-\u06d3\u0929-\u0fb9\u1026\u1b06-\u1b43'
    '\u1d2c-\u2071\u2074-\u208e\u2090-\u209c\u20a8\u2100-\u2adc'
    '\u2e9f-\u2fd5\u3000-\u33ff\uf900-\ufdf9\ufe10-\uffee\U0001d400-\U0001d7ff\U0002f800-\U0002fa1d'
    '\U0001109a-\U0001112f\U0001134b\U0001134c\U000114bb-\U000115bb\U00011938\U0001d15e-\U0001d1c0';
  accents constant text :=
    '\u0300-\u036f\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff\ufe20-\ufe2f'
    '\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7\u064b-\u065f\u0670'
    '\u00ad\u0640\u200b-\u200f\u2060\ufe00-\ufe0f';
  syllable constant text :=
    '[\u1100-\u1112][\u1161-\u1175][\u11a8-\u11c2]?|[\uac00-\ud7a3][\u11a8-\u11c2]|[\u3041-\u30fe][\u3099\u309a]|'
    '[\u093c\u094d\u09bc\u09cd\u0a3c\u0a4d\u0abc\u0acd\u0b3c\u0b4d\u0cbc\u0ccd\u0e38-\u0e3a\u0e48-\u0e4b'
    '\u0eb8\u0eb9\u0ec8-\u0ecb\u0f71-\u0f84\u1037\u1039\u103a]{2,8}';
  -- Spelled out, since lower() depends on the locale.
  capitals constant text :=
    'ÆÐØÞĐĦŁŊŒŦƁƂƄƆƇƉƊƋƎƏƐƑƓƔƖƗƘƜƝƟƢƤƦƧƩƬƮƱƲƳƵƷƸƼǤǶǷȜȠȢȤȺȻȽȾɁɃɄɅɆɈɊɌɎͰͲͶͿΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧ'
    'ΨΩςϏϘϚϜϞϠϢϤϦϨϪϬϮϷϺϽϾϿЂЄЅІЈЉЊЋЏАБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯѠѢѤѦѨѪѬѮѰѲѴѸѺѼѾҀҊҌҎҐҒҔҖҘҚҜҞҠҢ'
    'ҤҦҨҪҬҮҰҲҴҶҸҺҼҾӀӃӅӇӉӋӍӔӘӠӨӶӺӼӾԀԂԄԆԈԊԌԎԐԒԔԖԘԚԜԞԠԢԤԦԨԪԬԮԱԲԳԴԵԶԷԸԹԺԻԼԽԾԿՀՁՂՃՄՅՆՇՈՉՊՋՌՍՎՏՐՑՒՓՔՕ'
    'ՖႠႡႢႣႤႥႦႧႨႩႪႫႬႭႮႯႰႱႲႳႴႵႶႷႸႹႺႻႼႽႾႿჀჁჂჃჄჅჇჍᎠᎡᎢᎣᎤᎥᎦᎧᎨᎩᎪᎫᎬᎭᎮᎯᎰᎱᎲᎳᎴᎵᎶᎷᎸᎹᎺᎻᎼᎽᎾᎿᏀᏁᏂᏃᏄᏅᏆᏇᏈᏉᏊᏋᏌᏍᏎᏏᏐ'
    'ᏑᏒᏓᏔᏕᏖᏗᏘᏙᏚᏛᏜᏝᏞᏟᏠᏡᏢᏣᏤᏥᏦᏧᏨᏩᏪᏫᏬᏭᏮᏯᏰᏱᏲᏳᏴᏵᲐᲑᲒᲓᲔᲕᲖᲗᲘᲙᲚᲛᲜᲝᲞᲟᲠᲡᲢᲣᲤᲥᲦᲧᲨᲩᲪᲫᲬᲭᲮᲯᲰᲱᲲᲳᲴᲵᲶᲷᲸᲹᲺᲽᲾᲿẞỺỼỾℲↃⰀ'
    'ⰁⰂⰃⰄⰅⰆⰇⰈⰉⰊⰋⰌⰍⰎⰏⰐⰑⰒⰓⰔⰕⰖⰗⰘⰙⰚⰛⰜⰝⰞⰟⰠⰡⰢⰣⰤⰥⰦⰧⰨⰩⰪⰫⰬⰭⰮⰯⱠⱢⱣⱤⱧⱩⱫⱭⱮⱯⱰⱲⱵⱾⱿⲀⲂⲄⲆⲈⲊⲌⲎⲐⲒⲔⲖⲘⲚⲜⲞⲠⲢⲤⲦⲨⲪⲬⲮⲰⲲⲴⲶ'
    'ⲸⲺⲼⲾⳀⳂⳄⳆⳈⳊⳌⳎⳐⳒⳔⳖⳘⳚⳜⳞⳠⳢⳫⳭⳲ';
  smalls constant text :=
    'æðøþđħłŋœŧɓƃƅɔƈɖɗƌǝəɛƒɠɣɩɨƙɯɲɵƣƥʀƨʃƭʈʊʋƴƶʒƹƽǥƕƿȝƞȣȥⱥȼƚⱦɂƀʉʌɇɉɋɍɏͱͳͷϳαβγδεζηθικλμνξοπρστυφχ'
    'ψωσϗϙϛϝϟϡϣϥϧϩϫϭϯϸϻͻͼͽђєѕіјљњћџабвгдежзиклмнопрстуфхцчшщъыьэюяѡѣѥѧѩѫѭѯѱѳѵѹѻѽѿҁҋҍҏґғҕҗҙқҝҟҡң'
    'ҥҧҩҫҭүұҳҵҷҹһҽҿӏӄӆӈӊӌӎӕәӡөӷӻӽӿԁԃԅԇԉԋԍԏԑԓԕԗԙԛԝԟԡԣԥԧԩԫԭԯաբգդեզէըթժիլխծկհձղճմյնշոչպջռսվտրցւփքօ'
    'ֆⴀⴁⴂⴃⴄⴅⴆⴇⴈⴉⴊⴋⴌⴍⴎⴏⴐⴑⴒⴓⴔⴕⴖⴗⴘⴙⴚⴛⴜⴝⴞⴟⴠⴡⴢⴣⴤⴥⴧⴭꭰꭱꭲꭳꭴꭵꭶꭷꭸꭹꭺꭻꭼꭽꭾꭿꮀꮁꮂꮃꮄꮅꮆꮇꮈꮉꮊꮋꮌꮍꮎꮏꮐꮑꮒꮓꮔꮕꮖꮗꮘꮙꮚꮛꮜꮝꮞꮟꮠ'
    'ꮡꮢꮣꮤꮥꮦꮧꮨꮩꮪꮫꮬꮭꮮꮯꮰꮱꮲꮳꮴꮵꮶꮷꮸꮹꮺꮻꮼꮽꮾꮿᏸᏹᏺᏻᏼᏽაბგდევზთიკლმნოპჟრსტუფქღყშჩცძწჭხჯჰჱჲჳჴჵჶჷჸჹჺჽჾჿßỻỽỿⅎↄⰰ'
    'ⰱⰲⰳⰴⰵⰶⰷⰸⰹⰺⰻⰼⰽⰾⰿⱀⱁⱂⱃⱄⱅⱆⱇⱈⱉⱊⱋⱌⱍⱎⱏⱐⱑⱒⱓⱔⱕⱖⱗⱘⱙⱚⱛⱜⱝⱞⱟⱡɫᵽɽⱨⱪⱬɑɱɐɒⱳⱶȿɀⲁⲃⲅⲇⲉⲋⲍⲏⲑⲓⲕⲗⲙⲛⲝⲟⲡⲣⲥⲧⲩⲫⲭⲯⲱⲳⲵⲷ'
    'ⲹⲻⲽⲿⳁⳃⳅⳇⳉⳋⳍⳏⳑⳓⳕⳗⳙⳛⳝⳟⳡⳣⳬⳮⳳ';
  folded text COLLATE "C" := source;
BEGIN
  IF octet_length(folded) = length(folded) THEN
    RETURN lower(folded);
  END IF;
  SELECT string_agg(coalesce(normalize(piece[1], NFKD), piece[2]), '') INTO folded
    FROM regexp_matches(folded, '([' || composed || '])|([^' || composed || ']+)', 'g') piece;
  folded := lower(regexp_replace(folded, '[' || accents || ']', '', 'g'));
  IF folded ~ ('[' || capitals || ']') THEN
    folded := translate(folded, capitals, smalls);
  END IF;
  folded := translate(folded, U&'øłđðħı\0671', U&'olddhi\0627');
  folded := replace(replace(replace(replace(folded, 'ß', 'ss'), 'æ', 'ae'), 'œ', 'oe'), 'þ', 'th');
  IF folded ~ syllable THEN
    SELECT string_agg(normalize(piece[1], NFC), '') INTO folded
      FROM regexp_matches(folded, syllable || '|.', 'g') piece;
  END IF;
  RETURN folded;
END $$;

-- The first release's search text, which has only values, as `searchTextOf` would have written it.
-- Events are never rewritten, so this is worked out as they are read. Today's text starts with K.
CREATE FUNCTION upgraded_text(stored text, metadata jsonb, ip text, role text, session text) RETURNS text
IMMUTABLE PARALLEL SAFE COST 500
RETURN E'K\x1f' || fold_text(concat_ws(E'\x1f', ip, role, session, (
    SELECT string_agg(name #>> '{}', E'\x1f')
    FROM jsonb_path_query(metadata, 'strict $.** ? (@.type() == "object").keyvalue().key') name)))
  || E'\x1fV\x1f' || fold_text(stored);

-- The planner takes no statistics from a partial index, and would read the whole log for a rare range.
CREATE STATISTICS events_addresses ON (address_in(author_ip)) FROM events;
