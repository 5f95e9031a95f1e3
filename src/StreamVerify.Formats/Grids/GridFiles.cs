using StreamVerify.Contracts;
using StreamVerify.Formats.Grids.Grib;
using StreamVerify.Formats.Grids.Matching;
using StreamVerify.Formats.Grids.NetCdf;

namespace StreamVerify.Formats.Grids;

internal enum BinaryFormat
{
    None,
    Grib,
    Bufr,
    NetCdf,
}

/// <summary>Reads GRIB, BUFR and NetCDF files. A fault of a whole file is an <see cref="InputException"/>.</summary>
public static class GridFiles
{
    // Room for a bulletin's heading before the first message.
    private const int HeadBytes = 1024;

    /// <summary>
    /// Whether a file is GRIB, BUFR or NetCDF, going by its first bytes. Needs no native library, and reads nothing from a pipe.
    /// </summary>
    public static bool Recognises(string path) => FormatOf(path) != BinaryFormat.None;

    /// <summary>Whether a file is verif's NetCDF, which holds forecasts with their observations.</summary>
    public static bool HoldsPairs(string path) =>
        FormatOf(path) == BinaryFormat.NetCdf && Blaming(path, () => VerifFile.Recognises(new NetCdfFile(path)));

    /// <summary>
    /// Offers the sink forecasts or observations at stations, counting a value per station. Totals are differenced across files.
    /// </summary>
    public static ReadResult Read(
        IReadOnlyList<string> paths, InputKind kind, GridOptions options, IReadOnlyList<StationRecord> stations, IRecordSink sink,
        Action<RowRejection> reject, Action<string> warn)
    {
        ArgumentNullException.ThrowIfNull(paths);
        ArgumentNullException.ThrowIfNull(options);
        ArgumentOutOfRangeException.ThrowIfNotEqual(options.Window is >= 1 and <= GridOptions.MaxWindow && options.Window % 2 == 1, true);
        ArgumentOutOfRangeException.ThrowIfEqual(options.Method == MatchMethod.Probability && options.Events.Count == 0, true);
        var (delivery, selection, isForecast) = (new Delivery(sink, reject), new Selection(options), kind == InputKind.Forecasts);
        warn = Once(warn);
        List<string> gridded = [.. paths.Where(path => !Blaming(path, () => ReadStations(path, kind, options, selection, delivery, warn)))];
        var catalog = new FieldCatalog(gridded, options, warn);
        var matcher = new StationMatcher(catalog, options, stations, delivery, warn);
        var fields = catalog.Fields(selection, areAnalyses: !isForecast);
        if (fields.GroupBy(f => (f.Name, f.Model, f.Member, f.Issued, f.Valid)).FirstOrDefault(same => same.Skip(1).Any()) is { } twice)
        {
            warn(
                $"{twice.Last().Source}: {twice.Key.Name} is given on several grids for one time. Where they overlap, "
                + "the last one counts.");
        }

        fields.ForEach(layer => matcher.Send(layer, isForecast));
        if (paths.Count > 0 && kind != InputKind.Stations)
        {
            selection.ReportAbsent(paths[0], warn);
        }

        return delivery.Result;
    }

    /// <summary>Offers the pairs of a verif file, and its stations.</summary>
    public static ReadResult ReadPairs(
        string path, GridOptions options, IPairSink pairs, IRecordSink stations, Action<RowRejection> reject, Action<string> warn) =>
        !HoldsPairs(path) ? throw new InputException($"{path}: it holds no matched pairs. Give it with --forecasts or --observations.")
            : Blaming(path, () => new VerifFile(new NetCdfFile(path), options, new Delivery(stations, reject), warn).ReadPairs(pairs));

    /// <summary>Says how a file will be read, in lines of text.</summary>
    public static string Inspect(string path, GridOptions options) => Blaming(path, () => Inspection.Of(path, options));

    /// <summary>The fields of GRIB and NetCDF files, with totals as period amounts and winds turned to true north.</summary>
    public static IEnumerable<GridField> ReadFields(IReadOnlyList<string> paths, GridOptions options, Action<string> warn)
    {
        ArgumentNullException.ThrowIfNull(paths);
        var selection = new Selection(options);
        var fields = new FieldCatalog(paths, options, Once(warn)).Fields(selection, areAnalyses: false);
        selection.ReportAbsent(paths.Count > 0 ? paths[0] : "", warn);
        return fields.Select(layer => new GridField(layer));
    }

    internal static FileStream Open(string path) => new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);

    internal static BinaryFormat FormatOf(string path)
    {
        // A pipe has no length, and opening it would take it from the reader that follows.
        var info = new FileInfo(path);
        if (!info.Exists || (info.ResolveLinkTarget(returnFinalTarget: true) ?? info) is not FileInfo { Exists: true, Length: >= 8 })
        {
            return BinaryFormat.None;
        }

        using var file = Open(path);
        Span<byte> head = stackalloc byte[HeadBytes];
        head = head[..file.ReadAtLeast(head, HeadBytes, throwOnEndOfStream: false)];
        if (head is [(byte)'C', (byte)'D', (byte)'F', 1 or 2 or 5, ..] or [0x89, (byte)'H', (byte)'D', (byte)'F', ..])
        {
            return BinaryFormat.NetCdf;
        }

        for (; !head.IsEmpty; head = head[1..])
        {
            if (Messages.Starts(head, "GRIB"u8) || Messages.Starts(head, "BUFR"u8))
            {
                return head[0] == 'G' ? BinaryFormat.Grib : BinaryFormat.Bufr;
            }
        }

        return BinaryFormat.None;
    }

    /// <summary>Puts the place before the cause of a fault.</summary>
    internal static T Blaming<T>(string place, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception problem)
            when (problem is InvalidDataException or DllNotFoundException or EndOfStreamException or OverflowException)
        {
            throw new InputException($"{place}: {problem.Message.TrimEnd('.')}.", problem);
        }
    }

    /// <summary>Reads a file whose values are at stations already. False for one of grids.</summary>
    internal static bool ReadStations(
        string path, InputKind kind, GridOptions options, Selection selection, Delivery delivery, Action<string> warn)
    {
        var format = FormatOf(path);
        var file = format == BinaryFormat.NetCdf ? new NetCdfFile(path) : null;
        if (kind == InputKind.Climatology || (format == BinaryFormat.Bufr && kind == InputKind.Forecasts))
        {
            throw new InvalidDataException(
                kind == InputKind.Forecasts
                    ? "BUFR reports are observations. Give them with --observations"
                    : "climatology must be a table");
        }

        if (format == BinaryFormat.Bufr)
        {
            new SynopFile(path, selection, delivery, warn).Read(kind);
        }
        else if (file is not null && VerifFile.Recognises(file))
        {
            new VerifFile(file, options, delivery, warn).Read(kind);
        }
        else if (file is not null && CfStations.Recognises(file))
        {
            new CfStations(file, options, selection, delivery, warn).Read(kind);
        }
        else
        {
            return kind != InputKind.Stations ? false : throw new InvalidDataException("it holds grids, and no stations");
        }

        return true;
    }

    private static Action<string> Once(Action<string> warn)
    {
        System.Collections.Concurrent.ConcurrentDictionary<string, bool> said = [];
        return warning =>
        {
            if (said.TryAdd(warning, true))
            {
                warn(warning);
            }
        };
    }
}
