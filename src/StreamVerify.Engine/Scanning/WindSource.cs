using StreamVerify.Contracts;
using StreamVerify.Engine.Tiles;
using StreamVerify.Engine.Values;
using StreamVerify.Scores;

namespace StreamVerify.Engine.Scanning;

/// <summary>
/// Joins speed and direction, or else two components, into winds; either side of a pair may use either form. A wind
/// travels through the scan as its number in a list, so that pages and masks work as for any other variable.
/// </summary>
internal sealed class WindSource(TileState state, SeriesQuery query) : CaseSource(state, query)
{
    private readonly Part direction = new(state, query.Wind!.Direction, "deg");
    private readonly Part speed = new(state, query.Wind!.Speed, "m/s");
    private readonly Part east = new(state, query.Wind!.U, "m/s");
    private readonly Part north = new(state, query.Wind!.V, "m/s");
    private readonly List<Wind> winds = [];
    private (int Day, int Block) place;

    public override List<int> DaysOf(string model, int first, int last) =>
        [.. new[] { direction, east }.SelectMany(part => new[] { part.SeriesOf(model), State.Archive.Of(part.SeriesOf(model)) })
            .SelectMany(series => series?.StoredDays.Between(first, last) ?? []).Distinct().Order()];

    public override Page? PageOf(string model, int day, int block)
    {
        if (place != (day, block))
        {
            place = (day, block);
            winds.Clear();
        }

        var page = new Page(0, day, block);
        Join(page, State.FindPage(east.SeriesOf(model), day, block), State.FindPage(north.SeriesOf(model), day, block), polar: false);
        Join(page, State.FindPage(direction.SeriesOf(model), day, block), State.FindPage(speed.SeriesOf(model), day, block), polar: true);
        return page;
    }

    public override void Observe(long time, int block, ulong stations, Observed observed)
    {
        var (directions, speeds) = (direction.Observe(Matcher, time, block, stations), speed.Observe(Matcher, time, block, stations));
        var components = east.Observe(Matcher, time, block, stations) & north.Observe(Matcher, time, block, stations);
        observed.Clear();
        foreach (var station in new Bits(directions | speeds | components))
        {
            var force = Bits.Has(speeds, station) ? speed.Observed(station) : double.NaN;
            Wind? wind =
                Bits.Has(directions & (speeds | ~components), station) ? new Wind(force, direction.Observed(station))
                : Bits.Has(components, station) ? Wind.FromComponents(east.Observed(station), north.Observed(station))
                : force == 0 ? new Wind(0, 0) // A calm is reported without a direction.
                : null;
            if (wind is { } found)
            {
                observed.Present |= 1UL << station;
                observed.Values[station] = Keep(found);
            }
        }
    }

    public override ulong Paired(Slice forecast, Observed observed) => observed.Present;

    public override ulong Plain(Slice forecast, Observed observed) => 0;

    public override void Fill(Forecast forecast, Slice slice, int station)
    {
        forecast.Clear();
        forecast.Wind = winds[(int)slice.Value![station]];
    }

    public override void Fill(Observation observation, Observed observed, int station)
    {
        observation.Clear();
        observation.Wind = winds[(int)observed.Values[station]];
    }

    private int Keep(Wind wind)
    {
        winds.Add(wind);
        return winds.Count - 1;
    }

    private void Join(Page joined, Page? first, Page? second, bool polar)
    {
        foreach (var slice in first?.Slices ?? [])
        {
            var other = second?.Find(slice.Second, slice.Lead);
            var target = joined.SliceFor(slice.Second, slice.Lead);
            var column = target.ColumnFor(Slice.ValueSlot, 0);
            column.Reserve(Column.Width);
            foreach (var station in new Bits(slice.Present))
            {
                // A bare direction does not displace a whole wind from components.
                if (WindAt(slice, other, station, polar) is { } wind && !(double.IsNaN(wind.Speed) && Bits.Has(column.Present, station)))
                {
                    column[station] = Keep(wind);
                    target.Present = column.Present |= 1UL << station;
                }
            }
        }
    }

    // The single value, or else the members' mean vector, summed in the order of their numbers.
    private Wind? WindAt(Slice first, Slice? second, int station, bool polar)
    {
        var members = new SortedList<long, (double U, double V)>();
        var anyWithoutSpeed = false;
        foreach (var column in first.Columns)
        {
            var slot = State.Slots[column.Slot];
            if (!Bits.Has(column.Present & ~column.Labelled, station) || slot.Kind is not (SlotKind.Value or SlotKind.Member))
            {
                continue;
            }

            var a = (polar ? direction : east).ToValue(column[station]);
            var b = double.NaN;
            foreach (var partner in second is null ? [] : second.Columns)
            {
                b = partner.Slot == column.Slot && Bits.Has(partner.Present & ~partner.Labelled, station)
                    ? (polar ? speed : north).ToValue(partner[station])
                    : b;
            }

            if (!polar && double.IsNaN(b))
            {
                continue;
            }

            if (slot.Kind == SlotKind.Value)
            {
                return polar ? new Wind(b, a) : Wind.FromComponents(a, b);
            }

            anyWithoutSpeed |= double.IsNaN(b);
            var length = double.IsNaN(b) ? 1 : b;
            members[slot.Number] = polar ? (-length * double.SinPi(a / 180), -length * double.CosPi(a / 180)) : (a, b);
        }

        if (members.Count == 0)
        {
            return null;
        }

        var mean = Wind.FromComponents(members.Values.Sum(m => m.U) / members.Count, members.Values.Sum(m => m.V) / members.Count);
        return anyWithoutSpeed ? mean with { Speed = double.NaN } : mean;
    }

    /// <summary>One of the four variables, read in degrees or metres per second. Without a unit it is taken to be in those.</summary>
    private sealed class Part
    {
        private readonly TileVariable? variable;
        private readonly UnitConversion? conversion;
        private readonly Observed observed = new();

        public Part(TileState state, string? name, string unit)
        {
            variable = name is null ? null : state.Variable(name);
            conversion = variable?.Unit is { } own && Units.TryConvert(own, unit, out var found) ? found : null;
        }

        public Series? SeriesOf(string model) => variable?.Models.GetValueOrDefault(model);

        public ulong Observe(Matcher matcher, long time, int block, ulong stations)
        {
            if (variable is null)
            {
                return 0;
            }

            matcher.Match(variable, time, block, stations, observed);
            return observed.Valued & ~observed.Labelled;
        }

        public double Observed(int station) => ToValue(observed.Values[station]);

        public double ToValue(long ticks) =>
            variable!.Rules.Resolution.ToValue(ticks) is var value && conversion is { } convert ? convert.Apply(value) : value;
    }
}
