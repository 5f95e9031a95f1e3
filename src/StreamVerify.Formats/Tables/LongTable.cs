using System.Runtime.CompilerServices;
using StreamVerify.Contracts;
using StreamVerify.Contracts.Decoding;

namespace StreamVerify.Formats.Tables;

/// <summary>Reads a table in which each row is one record.</summary>
internal sealed class LongTable
{
    private readonly RecordAssembler _assembler = new();
    private readonly CsvTable _table;
    private readonly RecordKind _kind;
    private readonly IRecordSink _sink;
    private readonly Tally _tally;
    private readonly Columns _columns;
    private readonly int[] _tags;
    private readonly PlainRowReader _plain;
    private readonly RowDrafter _drafter;
    private readonly RunBuilder _run;

    public LongTable(CsvTable table, RecordKind kind, IRecordSink sink, Tally tally)
    {
        (_table, _kind, _sink, _tally) = (table, kind, sink, tally);
        _columns = new Columns(table.Header, name => Columns.FieldOf(name, kind), tally);
        foreach (var anyOf in RequiredColumns(kind))
        {
            _columns.Require(anyOf);
        }

        _tags = kind == RecordKind.Station ? [.. _columns.Unknown.Where(column => table.Header[column] != "")] : [];
        _plain = new PlainRowReader(table, _columns, kind, _assembler.Names);
        _drafter = new RowDrafter(table, _columns, _assembler.Draft);
        _run = new RunBuilder(kind, sink, tally);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadResult Read()
    {
        while (_table.MoveNext())
        {
            if (_table.CheckShape() is { } refusal)
            {
                _run.Flush();
                _tally.Count(_table.Line, refusal);
            }
            else if (_plain.TryRead())
            {
                _run.Add(_plain.Row, _table.Line);
            }
            else
            {
                ReadAsRecord();
            }
        }

        _run.Flush();
        return _tally.Result(_columns.Count(_columns.Unknown.Except(_tags)));
    }

    private static Field[][] RequiredColumns(RecordKind kind) => kind switch
    {
        RecordKind.Observation => [[Field.Station], [Field.Variable], [Field.Time], [Field.Value, Field.Probability]],
        RecordKind.Forecast =>
            [[Field.Model], [Field.Station], [Field.Variable], [Field.Issued], [Field.Lead, Field.Time], [Field.Value, Field.Probability]],
        RecordKind.Climatology => [[Field.Station], [Field.Variable], [Field.Mean, Field.Sd, Field.Level, Field.Frequency]],
        _ => [[Field.Station]],
    };

    private void ReadAsRecord()
    {
        _drafter.Fill();
        foreach (var column in _tags)
        {
            _drafter.AddTag(column);
        }

        if (_kind is RecordKind.Station or RecordKind.Climatology)
        {
            _tally.Count(_table.Line, _assembler.Deliver(_kind, _sink));
            return;
        }

        var isValid = _assembler.TryAssemble(_kind, out var block);
        if (isValid && block is { Values.Length: 1, Labels.IsEmpty: true })
        {
            _run.Add(Row.Of(block), _table.Line);
            return;
        }

        _run.Flush();
        _tally.Count(_table.Line, isValid ? _sink.Add(block) : _assembler.Draft.Fault);
    }
}
