using System.Runtime.InteropServices;

namespace StreamVerify.Contracts.Decoding;

/// <summary>
/// The rules of a well-formed record: turns a filled <see cref="Draft"/> into a block or a station, or says what is wrong.
/// </summary>
internal sealed class RecordAssembler
{
    private const int KeptStations = 1 << 18;

    private static readonly Field[] ForecastOnly =
        [Field.Issued, Field.Lead, Field.Model, Field.Member, Field.Members, Field.Quantiles, Field.Statistics, Field.Sums];

    private static readonly int[] NoLead = [0];

    private readonly Draft _draft = new();
    private readonly FieldReader _read;
    private readonly Payload _payload;
    private readonly SlotReader _slots;
    private readonly List<string> _stations = [];
    private readonly List<int> _leads = [];
    private readonly HashSet<string> _seenStations = [];
    private readonly HashSet<int> _seenLeads = [];

    public RecordAssembler()
    {
        _read = new FieldReader(_draft, Names);
        _payload = new Payload(_draft, _read);
        _slots = new SlotReader(_draft, _read, _payload);
    }

    public Draft Draft => _draft;

    public NamePool Names { get; } = new();

    public FieldReader Read => _read;

    /// <summary>Offers the draft to the sink, if it is well formed.</summary>
    public Refusal? Deliver(RecordKind kind, IRecordSink sink)
    {
        if (kind == RecordKind.Station)
        {
            return _draft.Fault is null && StationAssembler.Assemble(_draft, _read) is { } station ? sink.Add(station) : _draft.Fault;
        }

        return TryAssemble(kind, out var block) ? sink.Add(block) : _draft.Fault;
    }

    /// <summary>The block lasts until the next call. On failure the reason is the draft's fault.</summary>
    public bool TryAssemble(RecordKind kind, out ValueBlock block)
    {
        block = default;
        string? model = null;
        var (time, period) = (0L, default(CalendarPeriod));
        _leads.Clear();
        if (_draft.Fault is not null || !IsOfKind(kind) || !ReadStations() || !_read.Name(Field.Variable, out var variable)
            || !_read.OptionalName(Field.Unit, out var unit) || !_read.Revision(out var revision))
        {
            return false;
        }

        var valid = kind switch
        {
            RecordKind.Forecast => _read.Name(Field.Model, out model) && ReadTime(Field.Issued, out time) && ReadLeads(time)
                && _slots.ReadForecast(_stations.Count, _leads.Count),
            RecordKind.Observation => ReadTime(Field.Time, out time) && _slots.ReadObservation(_stations.Count),
            _ => ReadPeriod(out period) && _slots.ReadClimatology(_stations.Count),
        };
        if (!valid)
        {
            return false;
        }

        block = new ValueBlock
        {
            Kind = kind,
            Model = model,
            Variable = variable,
            Stations = CollectionsMarshal.AsSpan(_stations),
            Time = time,
            Period = period,
            Leads = kind == RecordKind.Forecast ? CollectionsMarshal.AsSpan(_leads) : NoLead,
            Slots = _slots.Slots,
            Values = _payload.Values,
            Labels = _payload.Labels,
            Unit = unit,
            Revision = revision,
        };
        return true;
    }

    public void Trim()
    {
        _draft.Trim();
        _payload.Trim();
        if (_stations.Capacity > KeptStations)
        {
            _stations.Clear();
            _stations.TrimExcess();
            _seenStations.Clear();
            _seenStations.TrimExcess();
        }
    }

    private bool IsOfKind(RecordKind kind)
    {
        switch (kind)
        {
            case RecordKind.Forecast when _draft.Has(Field.Time) && !_draft.Has(Field.Model) && !_draft.Has(Field.Issued):
                return _draft.Fail(
                    RefusalCodes.WrongKind, "a forecast needs 'model' and 'issued'; if this is an observation, send it as one");
            case RecordKind.Climatology when _draft.Has(Field.Time) || _draft.Has(Field.Issued):
                return _draft.Fail(
                    RefusalCodes.WrongKind, "climatology has no 'time' or 'issued'; give 'day_of_year' or 'month', and 'hour'");
            case RecordKind.Observation:
                foreach (var field in ForecastOnly)
                {
                    if (_draft.Has(field))
                    {
                        return _draft.Fail(
                            RefusalCodes.WrongKind, $"an observation has no {_draft.Spell(field)}; if this is a forecast, send it as one");
                    }
                }

                break;
        }

        return true;
    }

    private bool ReadTime(Field field, out long time)
    {
        time = 0;
        return _read.Require(field) && _read.Time(field, _draft.StartOf(field), out time);
    }

    private bool ReadStations()
    {
        _stations.Clear();
        if (!_read.Items(Field.Station, RecordLimits.ValuesPerRecord, out var first, out var count))
        {
            return false;
        }

        if (count > 1)
        {
            // Clearing costs as much as the largest record so far, unless the set shrinks again.
            _seenStations.Clear();
            _seenStations.TrimExcess(Math.Max(4 * count, 4096));
        }

        for (var at = first; at < first + count; at++)
        {
            if (!_read.Name(Field.Station, at, out var station)
                || (count > 1 && !_seenStations.Add(station) && !_read.Repeated(Field.Station, station)))
            {
                return false;
            }

            _stations.Add(station);
        }

        return true;
    }

    private bool ReadLeads(long issued)
    {
        var field = _draft.Has(Field.Time) && !_draft.Has(Field.Lead) ? Field.Time : Field.Lead;
        if (!_read.Items(field, RecordLimits.Leads, out var first, out var count))
        {
            return false;
        }

        var ascending = true;
        for (var at = first; at < first + count; at++)
        {
            if (!(field == Field.Lead ? _read.Lead(at, out var lead) : ReadValidTime(at, issued, out lead)))
            {
                return false;
            }

            if (!Times.IsWithinLimits(issued + lead))
            {
                return _read.Fail(RefusalCodes.BadTime, field, $"the valid time {Times.Format(issued + lead)} {Times.Limits}");
            }

            ascending &= at == first || lead > _leads[^1];
            _leads.Add(lead);
        }

        return (ascending || LeadsAreDistinct(field)) && (field == Field.Time || !_draft.Has(Field.Time) || TimesAgree(issued));
    }

    private bool ReadValidTime(int at, long issued, out int lead)
    {
        lead = 0;
        return _read.Time(Field.Time, at, out var valid)
            && (Leads.TryFromSeconds(valid - issued, out lead, out var reason)
                || _read.Fail(RefusalCodes.BadLead, Field.Time, $"a lead of {reason}"));
    }

    private bool LeadsAreDistinct(Field field)
    {
        _seenLeads.Clear();
        foreach (var lead in _leads)
        {
            if (!_seenLeads.Add(lead))
            {
                return _read.Repeated(field, $"{Numbers.Format(Leads.ToHours(lead))} h");
            }
        }

        return true;
    }

    private bool TimesAgree(long issued)
    {
        var agree = _read.Items(Field.Time, RecordLimits.Leads, out var first, out var count) && count == _leads.Count;
        for (var i = 0; agree && i < count; i++)
        {
            agree = _read.Time(Field.Time, first + i, out var valid) && valid == issued + _leads[i];
        }

        return agree || _draft.Fail(
            RefusalCodes.ConflictingFields,
            $"{_draft.Spell(Field.Time)} is not 'issued' plus {_draft.Spell(Field.Lead)}; give only one of them");
    }

    private bool ReadPeriod(out CalendarPeriod period)
    {
        period = default;
        if (!_read.OptionalInteger(Field.DayOfYear, 1, 366, out var day) || !_read.OptionalInteger(Field.Month, 1, 12, out var month)
            || !_read.OptionalInteger(Field.Hour, 0, 23, out var hour))
        {
            return false;
        }

        period = new CalendarPeriod(day, month, hour);
        return day is null || month is null || _read.Conflict(Field.DayOfYear, Field.Month);
    }
}
