using System.Runtime.CompilerServices;
using StreamVerify.Contracts;
using StreamVerify.Contracts.Decoding;

namespace StreamVerify.Formats.Tables;

/// <summary>Reads a table in which each row is one record.</summary>
internal sealed class LongTable
{
    private readonly RecordAssembler _assembler = new();
    private readonly IRows _table;
    private readonly RecordKind _kind;
    private readonly IRecordSink _sink;
    private readonly Tally _tally;
    private readonly TablePlan _plan;
    private readonly int[] _tags;
    private readonly PlainRowReader? _plain;
    private readonly RowDrafter _drafter;
    private readonly RunBuilder _run;
    private readonly Action<string>? _notePosition;

    public LongTable(IRows table, TablePlan plan, IRecordSink sink, Tally tally)
    {
        (_table, _plan, _kind, _sink, _tally) = (table, plan, plan.Kind, sink, tally);
        _tags = _kind == RecordKind.Station ? [.. plan.Spare.Where(column => table.Header[column] != "")] : [];
        _drafter = new RowDrafter(table, plan, _assembler.Draft, tally);
        _plain = PlainRowReader.For(table, plan, _drafter, _assembler.Names);
        _run = new RunBuilder(_kind, sink, tally);
        _notePosition = Positions.Watch(table, plan, _drafter.Numbers, tally);
    }

    public ReadResult Read()
    {
        if (_plain is not null && _table is CsvTable table)
        {
            if (RunScanner.For(table, _plan, _assembler.Names) is { } scanner)
            {
                scanner.Read(table, _run, () => ReadMostlyPlain(table, _plain));
            }
            else
            {
                ReadMostlyPlain(table, _plain);
            }
        }

        while (_plain is null && _table.MoveNext())
        {
            ReadAsRecord();
        }

        _run.Flush();
        return _tally.Result(_plan.Count(_plan.Spare.Except(_tags)));
    }

    // The table is known by its own type here, so that its members are inlined.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadMostlyPlain(CsvTable table, PlainRowReader plain)
    {
        while (table.MoveNext())
        {
            if (table.CheckShape() is null && plain.TryRead())
            {
                _notePosition?.Invoke(plain.Row.Station);
                _run.Add(plain.Row, table.Line);
            }
            else
            {
                ReadAsRecord();
            }
        }
    }

    private void ReadAsRecord()
    {
        var refusal = _table.CheckShape();
        if (refusal is null && _drafter.IsHeader())
        {
            return;
        }

        if ((refusal ??= _drafter.Fill()) is not null)
        {
            _run.Flush();
            _tally.Count(_table.Line, refusal);
            return;
        }

        foreach (var column in _tags)
        {
            _drafter.AddTag(column);
        }

        if (_kind is RecordKind.Station or RecordKind.Climatology)
        {
            _tally.At(_table.Line);
            _tally.Count(_table.Line, _assembler.Deliver(_kind, _sink));
            return;
        }

        var isValid = _assembler.TryAssemble(_kind, out var block);
        if (isValid)
        {
            _notePosition?.Invoke(block.Stations[0]);
        }

        if (isValid && block is { Values.Length: 1, Labels.IsEmpty: true })
        {
            _run.Add(Row.Of(block), _table.Line);
            return;
        }

        _run.Flush();
        _tally.At(_table.Line);
        _tally.Count(_table.Line, isValid ? _sink.Add(block) : _assembler.Draft.Fault);
    }
}
