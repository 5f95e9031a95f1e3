namespace StreamVerify.Contracts.Decoding;

/// <summary>Finds where to go on after a record that is not valid JSON.</summary>
internal static class BrokenJson
{
    /// <summary>
    /// The record ends where its brackets balance, or before a line that is indented no further than its own and does not look like
    /// its continuation, whichever comes first. Returns -1 if neither is in sight.
    /// </summary>
    public static int LengthOfRecord(ReadOnlySpan<byte> json, int indent, bool isInArray)
    {
        var (depth, isInText) = (0, false);
        for (var at = 0; at < json.Length; at++)
        {
            switch ((char)json[at])
            {
                case '\n' when depth == 0 || StartsSibling(json[(at + 1)..], indent):
                    return at;
                case '\n':
                    isInText = false;
                    break;
                case '\\' when isInText && !json[(at + 1)..].StartsWith((byte)'\n'):
                    at++;
                    break;
                case '"':
                    isInText = !isInText;
                    break;
                case '{' or '[' when !isInText:
                    depth++;
                    break;
                case '}' or ']' when !isInText && depth > 0:
                    if (--depth == 0 && (isInArray || json[0] == '{'))
                    {
                        return at + 1;
                    }

                    break;
                case ',' or ']' when !isInText && depth == 0 && isInArray:
                    return Math.Max(at, 1);
            }
        }

        return -1;
    }

    private static bool StartsSibling(ReadOnlySpan<byte> line, int indent)
    {
        var first = line.IndexOfAnyExcept(" \t"u8);
        return first >= 0 && first <= indent && (char)line[first] is not ('}' or ']' or '"' or '\r' or '\n');
    }
}
