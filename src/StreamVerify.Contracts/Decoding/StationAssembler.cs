namespace StreamVerify.Contracts.Decoding;

/// <summary>The rules of a well-formed station record.</summary>
internal static class StationAssembler
{
    /// <summary>Null if the draft is not well formed; the reason is then its fault.</summary>
    public static StationRecord? Assemble(Draft draft, FieldReader read)
    {
        var tags = new Dictionary<string, string>();
        return ReadTags(draft, read, tags) && read.Name(Field.Station, out var station) && read.OptionalName(Field.Name, out var name)
            && read.OptionalNumber(Field.Lat, -90, 90, out var lat) && read.OptionalNumber(Field.Lon, -360, 360, out var lon)
            && read.OptionalNumber(Field.Elevation, -11_000, 100_000, out var elevation) && read.Revision(out var revision)
                ? new StationRecord(station) { Lat = lat, Lon = lon, Elevation = elevation, Name = name, Tags = tags, Revision = revision }
                : null;
    }

    private static bool ReadTags(Draft draft, FieldReader read, Dictionary<string, string> tags)
    {
        var valid = true;
        foreach (var at in draft.Tags)
        {
            valid = valid && AddTag(draft, read, at, tags);
        }

        var map = draft.StartOf(Field.Tags);
        if (draft[map].Kind == NodeKind.Map)
        {
            for (var i = 0; valid && i < draft[map].Count; i++)
            {
                valid = AddTag(draft, read, map + 1 + (2 * i), tags);
            }
        }
        else if (draft.Has(Field.Tags))
        {
            return read.WrongType(Field.Tags, map, "a map of names to text");
        }

        // Taken as a station, such a record would replace the real one and so erase its position.
        if (tags.ContainsKey("variable") && (tags.ContainsKey("time") || tags.ContainsKey("issued")))
        {
            return draft.Fail(RefusalCodes.WrongKind, "a station has no 'variable' and time; send an observation or forecast as such");
        }

        return valid;
    }

    private static bool AddTag(Draft draft, FieldReader read, int at, Dictionary<string, string> tags)
    {
        if (!read.Name(Field.Tags, at, out var name))
        {
            return false;
        }

        if (draft[at + 1].Kind == NodeKind.Null || (draft[at + 1].Kind == NodeKind.Text && draft.TextAt(at + 1).IsWhiteSpace()))
        {
            return true;
        }

        return read.Name(Field.Tags, at + 1, out var value) && (tags.TryAdd(name, value) || read.Repeated(Field.Tags, name))
            && (tags.Count <= RecordLimits.Tags || read.Fail(RefusalCodes.TooLarge, Field.Tags, $"a station may have {RecordLimits.Tags}"));
    }
}
