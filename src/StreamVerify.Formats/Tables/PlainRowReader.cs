using System.Runtime.CompilerServices;
using StreamVerify.Contracts;
using StreamVerify.Contracts.Decoding;

namespace StreamVerify.Formats.Tables;

/// <summary>
/// The fast way through the commonest rows: an observation, a single forecast or a member, with a number for its value. It never
/// refuses a row. What it declines goes to the <see cref="RecordAssembler"/>, which has the rules and the messages.
/// </summary>
internal sealed class PlainRowReader
{
    private readonly CsvTable _table;
    private readonly NamePool _names;
    private readonly bool _isForecast;
    private readonly int _model;
    private readonly int _variable;
    private readonly int _station;
    private readonly int _time;
    private readonly int _lead;
    private readonly int _member;
    private readonly int _value;
    private readonly int _unit;
    private readonly int _revision;
    private readonly int[] _others;
    private readonly char[] _timeText = new char[40];
    private readonly char[] _start = new char[256];
    private readonly int _runColumns;
    private int _startLength;
    private int _timeLength = -1;
    private Row _row;

    private PlainRowReader(CsvTable table, TablePlan columns, NamePool names)
    {
        var kind = columns.Kind;
        (_table, _names, _isForecast) = (table, names, kind == RecordKind.Forecast);
        (_variable, _station, _value) = (columns.IndexOf(Field.Variable), columns.IndexOf(Field.Station), columns.IndexOf(Field.Value));
        (_unit, _revision) = (columns.IndexOf(Field.Unit), columns.IndexOf(Field.Revision));
        (_model, _time, _lead, _member) = _isForecast
            ? (columns.IndexOf(Field.Model), columns.IndexOf(Field.Issued), columns.IndexOf(Field.Lead), columns.IndexOf(Field.Member))
            : (-1, columns.IndexOf(Field.Time), -1, -1);
        _others = [.. columns.Known.Except([_model, _variable, _station, _time, _lead, _member, _value, _unit, _revision])];
        var afterRun = Math.Max(Math.Max(_model, _variable), Math.Max(_station, _time)) + 1;
        _runColumns = _isForecast && _value >= afterRun ? afterRun : 0;

        // An empty error_sd is not nothing: it withdraws an earlier one.
        IsUsable = _value >= 0 && (_isForecast ? _lead >= 0 : kind == RecordKind.Observation && columns.IndexOf(Field.ErrorSd) < 0);
    }

    public ref readonly Row Row => ref _row;

    private bool IsUsable { get; }

    /// <summary>Null for a table none of whose rows it could take.</summary>
    public static PlainRowReader? For(IRows table, TablePlan plan, RowDrafter drafter, NamePool names) =>
        table is CsvTable text && drafter.IsLiteral && new PlainRowReader(text, plan, names) is { IsUsable: true } reader ? reader : null;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryRead()
    {
        if (!Numbers.TryParse(_table[_value], out var value) || !_row.TrySetValue(value)
            || !((_startLength > 0 && _table.Text.StartsWith(_start.AsSpan(0, _startLength))) || ReadRun()) || (_isForecast && !ReadLead())
            || (_member >= 0 && !ReadMember()) || (_unit >= 0 && !ReadName(_unit, ref _row.Unit)) || (_revision >= 0 && !ReadRevision()))
        {
            return false;
        }

        foreach (var column in _others)
        {
            if (!CsvTable.IsNull(_table[column]))
            {
                return false;
            }
        }

        return true;
    }

    // Where a run's names and time start its rows, the next row of that run is known by one comparison.
    private bool ReadRun()
    {
        _startLength = 0;
        if (!ReadName(_station, ref _row.Station!) || !ReadName(_variable, ref _row.Variable!) || !ReadTime()
            || (_isForecast && !ReadName(_model, ref _row.Model)))
        {
            return false;
        }

        if (_runColumns > 0 && _table.Start(_runColumns) is var start && start.TryCopyTo(_start))
        {
            _startLength = start.Length;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool ReadName(int column, ref string? name)
    {
        var cell = _table[column];
        return (name is not null && cell.SequenceEqual(name)) || (name = CsvTable.IsNull(cell) ? null : _names.Find(cell)) is not null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool ReadTime()
    {
        var cell = _table[_time];
        if (cell.Length == _timeLength && cell.SequenceEqual(_timeText.AsSpan(0, _timeLength)))
        {
            return true;
        }

        _timeLength = Times.TryParse(cell, out _row.Time, out _) && cell.TryCopyTo(_timeText) ? cell.Length : -1;
        return _timeLength >= 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool ReadLead() => Numbers.TryParsePlain(_table[_lead], out var hours) && _row.TrySetLead(hours);

    private bool ReadMember()
    {
        var cell = _table[_member];
        _row.Slot = Slot.Value;
        return CsvTable.IsNull(cell) || (Numbers.TryParsePlain(cell, out var member) && _row.TrySetMember(member));
    }

    private bool ReadRevision()
    {
        var isNumber = Numbers.TryParsePlain(_table[_revision], out var revision);
        _row.Revision = (long)revision;
        return isNumber && revision == _row.Revision;
    }
}
